package html

import (
	"fmt"
	"path"
	"strings"

	"cilkmem/proto/cilkmempb"
)

// line is one source line, or what stands in for one, with its bytes for every p.
type line struct {
	Label    string `json:"label"`
	Path     string `json:"path"`
	Function string `json:"function"`
	// Kind is "line", "address" (the program's code, without debug information), "library" or
	// "start-up".
	Kind   string `json:"kind"`
	Serial count  `json:"serial"`
	Curve  curve  `json:"curve"`

	site *cilkmempb.Site
}

type lineKey struct {
	origin       cilkmempb.Origin
	file, module string
	line         int32
	address      uint64
}

type lineSet struct {
	byKey map[lineKey]*line
	all   []*line
}

func linesOf(report *cilkmempb.Report) []*line {
	set := lineSet{byKey: map[lineKey]*line{}}
	bytes := map[*line]int64{}
	for i, sourceMap := range report.GetSourceMaps() {
		clear(bytes)
		for _, site := range sourceMap.GetSites() {
			bytes[set.find(site)] += site.GetBytes()
		}
		for l, total := range bytes {
			l.Curve.add(i+1, total)
		}
	}
	for _, site := range report.GetSerialSourceMap().GetSites() {
		set.find(site).Serial += count(site.GetBytes())
	}
	names := shortNames(set.all)
	for _, l := range set.all {
		l.Curve.padTo(len(report.GetSourceMaps()))
		l.describe(names)
	}
	return set.all
}

func (s *lineSet) find(site *cilkmempb.Site) *line {
	key := lineKey{site.GetOrigin(), site.GetFile(), site.GetModule(), site.GetLine(), site.GetAddress()}
	l, ok := s.byKey[key]
	if !ok {
		l = &line{site: site}
		s.byKey[key] = l
		s.all = append(s.all, l)
	}
	return l
}

func (l *line) describe(shortNames map[string]string) {
	site := l.site
	l.Function = site.GetFunction()
	if file := site.GetFile(); file != "" {
		l.Kind, l.Path = "line", file
		l.Label = fmt.Sprintf("%s:%d", shortNames[file], site.GetLine())
	} else {
		l.Kind, l.Path = "address", site.GetModule()
		l.Label = fmt.Sprintf("%s+%#x", path.Base(l.Path), site.GetAddress())
	}
	switch site.GetOrigin() {
	case cilkmempb.Origin_ORIGIN_STARTUP:
		l.Kind, l.Label = "start-up", "libraries"
	case cilkmempb.Origin_ORIGIN_LIBRARY:
		if l.Kind == "address" && l.Function != "" {
			l.Label = path.Base(l.Path)
		}
		l.Kind = "library"
	case cilkmempb.Origin_ORIGIN_PROGRAM:
		if name, _, hasOffset := strings.Cut(l.Function, "+0x"); hasOffset {
			l.Path, l.Label, l.Function = l.Label, l.Function, name
		}
	}
}

// shortNames gives each file the shortest ending of its path that no other file shares.
func shortNames(lines []*line) map[string]string {
	endings := map[string][]string{}
	uses := map[string]int{}
	for _, l := range lines {
		if file := l.site.GetFile(); endings[file] == nil {
			parts := strings.Split(file, "/")
			for i := len(parts) - 1; i >= 0; i-- {
				ending := strings.Join(parts[i:], "/")
				endings[file] = append(endings[file], ending)
				uses[ending]++
			}
		}
	}
	names := map[string]string{}
	for file, candidates := range endings {
		for _, names[file] = range candidates {
			if uses[names[file]] == 1 {
				break
			}
		}
	}
	return names
}
