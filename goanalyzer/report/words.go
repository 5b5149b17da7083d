package report

import (
	"fmt"
	"path"
	"strconv"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize"

	"cilkmem/proto/cilkmempb"
)

func human(bytes int64) string {
	switch {
	case bytes < 0:
		return "-" + humanize.IBytesN(uint64(-bytes), 3)
	case bytes < 1024:
		return fmt.Sprintf("%d B", bytes)
	default:
		return humanize.IBytesN(uint64(bytes), 3)
	}
}

// size gives human units and exact bytes. The digits are not grouped, so they can be searched for.
func size(bytes int64) string {
	if -1024 < bytes && bytes < 1024 {
		return count(bytes, "byte")
	}
	return fmt.Sprintf("%s (%d bytes)", human(bytes), bytes)
}

func count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Printable escapes what would steer a terminal or start a new line.
func Printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// labeller names sites as briefly as keeps them apart.
type labeller struct {
	// shared holds the base names that more than one file has.
	shared map[string]bool
}

func newLabeller(reports ...*cilkmempb.Report) labeller {
	l := labeller{shared: map[string]bool{}}
	for _, r := range reports {
		files := map[string]string{}
		for _, frame := range r.Frames {
			base := path.Base(frame.File)
			if other, ok := files[base]; ok && other != frame.File {
				l.shared[base] = true
			}
			files[base] = frame.File
		}
	}
	return l
}

func (l labeller) label(site *cilkmempb.Site) string {
	var label string
	switch {
	case site.Origin == cilkmempb.Origin_ORIGIN_STARTUP:
		return "start-up"
	case site.File != "" && l.shared[path.Base(site.File)]:
		label = fmt.Sprintf("%s:%d", site.File, site.Line)
	case site.File != "":
		label = fmt.Sprintf("%s:%d", path.Base(site.File), site.Line)
	default:
		label = fmt.Sprintf("%#x", site.Address)
		if site.Module != "" {
			label = path.Base(site.Module) + "+" + label
		}
		if site.Function != "" {
			label = fmt.Sprintf("%s (%s)", site.Function, label)
		}
	}
	if site.Origin == cilkmempb.Origin_ORIGIN_LIBRARY {
		label = "library: " + label
	}
	return Printable(label)
}
