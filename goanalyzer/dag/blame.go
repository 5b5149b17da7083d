package dag

// blame finds the site to name for the current strand.
type blame struct {
	index map[uint32]int
	sites []siteHistory
	// peaks counts the strand's new peaks.
	peaks int64
}

type siteHistory struct {
	site  uint32
	bytes int64
	// atPeak is what bytes was at the latest peak if peaks is current. If not, bytes still is.
	atPeak, peaks int64
}

func (b *blame) add(site uint32, bytes int64) {
	i, ok := b.index[site]
	if !ok {
		if b.index == nil {
			b.index = map[uint32]int{}
		}
		i = len(b.sites)
		b.index[site] = i
		b.sites = append(b.sites, siteHistory{site: site})
	}
	h := &b.sites[i]
	if h.peaks != b.peaks {
		h.atPeak, h.peaks = h.bytes, b.peaks
	}
	h.bytes += bytes
}

func (b *blame) notePeak() { b.peaks++ }

// site returns the site that holds the most at the strand's peak or, if the strand never rises,
// the one whose blocks it frees the most of.
func (b *blame) site() (site uint32) {
	var most int64
	for _, h := range b.sites {
		bytes := h.bytes
		if b.peaks == 0 {
			bytes = -bytes
		} else if h.peaks == b.peaks {
			bytes = h.atPeak
		}
		if bytes > most {
			site, most = h.site, bytes
		}
	}
	return site
}

func (b *blame) reset() {
	for _, h := range b.sites {
		delete(b.index, h.site)
	}
	b.sites, b.peaks = b.sites[:0], 0
}
