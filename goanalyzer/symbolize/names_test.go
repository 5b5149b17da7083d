package symbolize

import (
	"testing"

	"cilkmem/goanalyzer/callstack"
)

func TestReadableSymbol(t *testing.T) {
	for symbol, want := range map[string][2]string{
		"build":      {"build"},
		"build.cold": {"build", ".cold"},
		"_Znwm":      {"operator new"},
		"_Zbroken":   {"_Zbroken"},

		"_ZNSt6vectorIiSaIiEE9push_backERKi":          {"std::vector::push_back"},
		"_Z4nameB5cxx11v":                             {"name"},
		"_Z4makeIiESt6vectorIT_SaIS1_EEv":             {"make"},
		"_ZN3app12_GLOBAL__N_14GridIlE4fillEi.isra.0": {"app::Grid::fill", ".isra.0"},
		"_ZZN3app3runEiENKUlNS_4GridEE0_clES0_":       {"app::run::{lambda}"},
		"_ZZN3app3runEiENK3$_0clEi":                   {"app::run::{lambda}"},
		"_ZZZ4mainENKUlvE_clEvENKUlvE_clEv":           {"main::{lambda}::{lambda}"},
		"_ZZNK4Grid3getEvENKUlvE_clEv":                {"Grid::get::{lambda}"},
		"_ZNK4GridclEi":                               {"Grid::operator()"},
		"_ZN4GridlsIiEEvT_":                           {"Grid::operator<<"},
	} {
		if name, clone := (demangler{}).readable(symbol); [2]string{name, clone} != want {
			t.Errorf("%s gives %q and %q, want %q", symbol, name, clone, want)
		}
	}
}

func TestIsUserCode(t *testing.T) {
	for frame, want := range map[callstack.Frame]bool{
		{Function: "f", File: "/home/me/cilkmem/examples/f.c"}:              true,
		{Function: "std::hash::operator()", File: "/home/me/key.h"}:         true,
		{Function: "try_cilkmem"}:                                           true,
		{Function: "cilkmem_operand"}:                                       false,
		{Function: "standard"}:                                              true,
		{Function: "std::vector::resize"}:                                   false,
		{Function: "operator new", File: "/home/me/new.cpp"}:                false,
		{Function: "f", File: "/opt/gcc/include/c++/14/bits/vector.tcc"}:    false,
		{Function: "f", File: "/opt/x/include/cilkmem/portable/cilk/api.h"}: false,
	} {
		if isUserCode(frame) != want {
			t.Errorf("%+v: want %v", frame, want)
		}
	}
}
