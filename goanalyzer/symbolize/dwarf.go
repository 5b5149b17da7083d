package symbolize

import (
	"debug/dwarf"
	"debug/elf"
	"slices"
	"sort"

	"cilkmem/goanalyzer/callstack"
)

// debugInfo is one module's DWARF. A compilation unit is decoded when it is first needed.
type debugInfo struct {
	data   *dwarf.Data
	units  []*unit // by offset
	byCode spans[*unit]
}

type unit struct {
	entry  *dwarf.Entry
	lines  *lineTable
	scopes *scopeIndex
}

func readDebugInfo(file *elf.File) *debugInfo {
	section := func(name string) []byte {
		if data := sectionData(file, ".debug_"+name); data != nil {
			return data
		}
		return sectionData(file, ".zdebug_"+name)
	}
	data, err := dwarf.New(section("abbrev"), nil, nil, section("info"), section("line"), nil,
		section("ranges"), section("str"))
	if err != nil {
		return nil
	}
	for _, name := range []string{"addr", "line_str", "str_offsets", "rnglists"} {
		if err := data.AddSection(".debug_"+name, section(name)); err != nil {
			return nil
		}
	}
	d := &debugInfo{data: data}
	tolerate(d.listUnits)
	d.byCode.sort()
	return d
}

func (d *debugInfo) listUnits() {
	for reader := d.data.Reader(); ; reader.SkipChildren() {
		entry, err := reader.Next()
		if entry == nil || err != nil {
			return
		}
		if entry.Tag == 0 {
			continue
		}
		u := &unit{entry: entry}
		d.units = append(d.units, u)
		ranges, _ := d.data.Ranges(entry)
		d.byCode.add(ranges, u)
	}
}

// frames returns nothing if no unit covers the address. Fields that are not known stay empty.
func (d *debugInfo) frames(address uint64) []callstack.Frame {
	u, found := d.byCode.at(address)
	if !found {
		return nil
	}
	if u.lines == nil {
		u.lines = readLines(d.data, u.entry)
	}
	at, _ := u.lines.rows.at(address)
	var frames []callstack.Frame
	for _, call := range slices.Backward(d.scopesOf(u).callsAt(address)) {
		frames = append(frames, at.frame(d.name(call.scope)))
		at = position{u.lines.file(call.file), call.line}
	}
	if frames == nil {
		frames = append(frames, at.frame(""))
	}
	return frames
}

func (d *debugInfo) scopesOf(u *unit) *scopeIndex {
	if u.scopes == nil {
		u.scopes = readScopes(d.data, u.entry)
	}
	return u.scopes
}

// scopeAt follows a reference, which link-time optimization may aim at another unit.
func (d *debugInfo) scopeAt(offset dwarf.Offset) *scope {
	i := sort.Search(len(d.units), func(i int) bool { return d.units[i].entry.Offset > offset })
	if i == 0 {
		return nil
	}
	return d.scopesOf(d.units[i-1]).byOffset[offset]
}

// name returns the qualified name of a scope, or "" if it has none.
func (d *debugInfo) name(s *scope) string {
	const maxSteps = 100 // references in a damaged file may form a cycle
	name := ""
	for steps := 0; s != nil && steps < maxSteps; steps++ {
		switch {
		case isMangled(s.linkageName):
			outer, _ := readableSymbol(s.linkageName)
			return qualify(outer, name)
		case s.origin != 0:
			s = d.scopeAt(s.origin)
		case name == "" && s.name == "":
			return ""
		default:
			name = qualify(s.readableName(), name)
			s = s.parent
		}
	}
	return name
}
