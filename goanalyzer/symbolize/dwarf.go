package symbolize

import (
	"cmp"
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
func (d *debugInfo) frames(address uint64, names demangler) []callstack.Frame {
	u, found := d.byCode.at(address)
	if !found {
		return nil
	}
	lines := d.linesOf(u)
	at, _ := lines.rows.at(address)
	var frames []callstack.Frame
	for _, call := range slices.Backward(d.scopesOf(u).callsAt(address)) {
		if at.line == 0 { // code that the compiler merged from several lines
			at = d.declaration(u, call.scope)
		}
		frames = append(frames, at.frame(d.name(call.scope, names)))
		at = position{lines.file(call.file), call.line}
	}
	if frames == nil {
		frames = append(frames, at.frame(""))
	}
	return frames
}

func (d *debugInfo) linesOf(u *unit) *lineTable {
	if u.lines == nil {
		u.lines = readLines(d.data, u.entry)
	}
	return u.lines
}

func (d *debugInfo) scopesOf(u *unit) *scopeIndex {
	if u.scopes == nil {
		u.scopes = readScopes(d.data, u.entry)
	}
	return u.scopes
}

// scopeAt follows a reference, which link-time optimization may aim at another unit.
func (d *debugInfo) scopeAt(offset dwarf.Offset) (*unit, *scope) {
	i := sort.Search(len(d.units), func(i int) bool { return d.units[i].entry.Offset > offset })
	if i == 0 {
		return nil, nil
	}
	return d.units[i-1], d.scopesOf(d.units[i-1]).byOffset[offset]
}

// maxSteps ends a chain of references, which in a damaged file may form a cycle.
const maxSteps = 100

// declaration returns where a function begins. An entry leaves out what its origin already says.
func (d *debugInfo) declaration(u *unit, s *scope) (at position) {
	for steps := 0; s != nil && steps < maxSteps; steps++ {
		at = position{cmp.Or(at.file, d.linesOf(u).file(s.file)), cmp.Or(at.line, s.line)}
		u, s = d.scopeAt(s.origin)
	}
	return at
}

// name returns the qualified name of a scope, or "" if it has none.
func (d *debugInfo) name(s *scope, names demangler) string {
	name := ""
	for steps := 0; s != nil && steps < maxSteps; steps++ {
		switch {
		case isMangled(s.linkageName):
			outer, _ := names.readable(s.linkageName)
			return qualify(outer, name)
		case s.origin != 0:
			_, s = d.scopeAt(s.origin)
		case name == "" && s.name == "":
			return ""
		default:
			name = qualify(s.readableName(), name)
			s = s.parent
		}
	}
	return name
}
