package pprof

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/google/pprof/profile"

	"cilkmem/proto/cilkmempb"
)

// builder fills a profile's tables without duplicates.
type builder struct {
	profile   *profile.Profile
	mappings  map[string]*profile.Mapping
	functions map[functionKey]*profile.Function
	locations map[locationKey]*profile.Location
}

type functionKey struct{ name, file string }

// locationKey includes the innermost frame, since a sample may leave out inlined library code.
type locationKey struct {
	innermost *cilkmempb.Frame
	depth     int
}

func newBuilder() *builder {
	return &builder{
		profile: &profile.Profile{
			SampleType: []*profile.ValueType{{Type: "inuse_space", Unit: "bytes"}},
			PeriodType: &profile.ValueType{Type: "space", Unit: "bytes"},
			Period:     1,
		},
		mappings:  map[string]*profile.Mapping{},
		functions: map[functionKey]*profile.Function{},
		locations: map[locationKey]*profile.Location{},
	}
}

// locationsOf makes one location of each function together with the calls inlined into it.
func (b *builder) locationsOf(frames []*cilkmempb.Frame) []*profile.Location {
	var locations []*profile.Location
	for len(frames) > 0 {
		n := 1
		for n < len(frames) && sameAddress(frames[n], frames[0]) {
			n++
		}
		locations = append(locations, b.location(frames[:n]))
		frames = frames[n:]
	}
	return locations
}

func sameAddress(a, b *cilkmempb.Frame) bool {
	return a.GetAddress() != 0 && a.GetAddress() == b.GetAddress() && a.GetModule() == b.GetModule()
}

func (b *builder) location(frames []*cilkmempb.Frame) *profile.Location {
	key := locationKey{frames[0], len(frames)}
	if known, ok := b.locations[key]; ok {
		return known
	}
	location := &profile.Location{ID: uint64(len(b.locations) + 1), Address: frames[0].GetAddress()}
	if module := frames[0].GetModule(); module != "" {
		location.Mapping = b.mapping(module)
	}
	for _, frame := range frames {
		location.Line = append(location.Line,
			profile.Line{Function: b.function(frame), Line: int64(frame.GetLine())})
	}
	b.locations[key] = location
	b.profile.Location = append(b.profile.Location, location)
	return location
}

// mapping is marked as fully symbolized, so that pprof does not look for the binary.
func (b *builder) mapping(module string) *profile.Mapping {
	if known, ok := b.mappings[module]; ok {
		return known
	}
	mapping := &profile.Mapping{
		ID: uint64(len(b.mappings) + 1), File: module,
		HasFunctions: true, HasFilenames: true, HasLineNumbers: true, HasInlineFrames: true,
	}
	b.mappings[module] = mapping
	b.profile.Mapping = append(b.profile.Mapping, mapping)
	return mapping
}

func (b *builder) function(frame *cilkmempb.Frame) *profile.Function {
	key := functionKey{functionName(frame), frame.GetFile()}
	if known, ok := b.functions[key]; ok {
		return known
	}
	function := &profile.Function{ID: uint64(len(b.functions) + 1), Name: key.name, Filename: key.file}
	b.functions[key] = function
	b.profile.Function = append(b.profile.Function, function)
	return function
}

// functionName drops the offset of "symbol+0x1f", which would split one function into many.
func functionName(frame *cilkmempb.Frame) string {
	if name, _, _ := strings.Cut(frame.GetFunction(), "+0x"); name != "" {
		return name
	}
	return fmt.Sprintf("%s+%#x", filepath.Base(frame.GetModule()), frame.GetAddress())
}
