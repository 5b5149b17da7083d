package wrapper

import (
	"regexp"
	"slices"
)

// warningName matches "[-Wname]", "[-Werror=name]" and "[-Werror,-Wname]", in color or not.
var warningName = regexp.MustCompile(`\[(?:\x1b\[[0-9;]*[mK])*(?:-Werror=|-Werror,-W|-W)([a-z][a-z0-9+-]*)`)

// gccMacroWarnings are those that gcc keeps quiet inside a macro. Many of its others come from the
// optimizer, which a check of the syntax does not run.
var gccMacroWarnings = []string{
	"address", "duplicated-branches", "int-in-bool-context", "logical-op", "old-style-cast", "tautological-compare",
	"unused-value", "useless-cast",
}

// compileWithoutNewWarnings compiles translated sources. Compilers keep some warnings quiet inside
// macros, and a translation has no macros left; so if any such warning appears, the user's own
// sources decide whether it stands.
func (b *build) compileWithoutNewWarnings(final command) error {
	words := b.portableWords(final)
	first, err := b.capture(b.inColor(words), b.stdin)
	if err != nil {
		return err
	}
	suspects := slices.DeleteFunc(warningsIn(first.stderr), func(name string) bool {
		return !b.facts.Clang && !slices.Contains(gccMacroWarnings, name)
	})
	for _, source := range b.command.sources() {
		if len(suspects) == 0 || readOnce(source) {
			return first.show()
		}
		real, err := b.ownWarnings(source)
		if err != nil {
			return err
		}
		suspects = slices.DeleteFunc(suspects, func(name string) bool { return slices.Contains(real, name) })
	}
	if len(suspects) == 0 {
		return first.show()
	}
	for _, name := range suspects {
		words = append(words, "-Wno-"+name)
	}
	return b.run(words)
}

// ownWarnings checks a source as it is written, with the keywords defined away.
func (b *build) ownWarnings(source argument) ([]string, error) {
	words := []string{"-fsyntax-only", "-include", prelude, "-D_Hyperobject(...)=", "-Dcilk_reducer(...)="}
	for _, prefix := range []string{"-D_Cilk_", "-Dcilk_"} {
		words = append(words, prefix+"spawn=", prefix+"sync=", prefix+"scope=", prefix+"for=for")
	}
	if b.facts.Clang {
		words = append(words, "-ferror-limit=0")
	}
	checked, err := b.capture(slices.Concat(words, b.sourceWords(source, b.command), []string{"-Wno-fatal-errors"}), b.stdin)
	return warningsIn(checked.stderr), err
}

func warningsIn(diagnostics []byte) []string {
	var names []string
	for _, match := range warningName.FindAllSubmatch(diagnostics, -1) {
		names = append(names, string(match[1]))
	}
	slices.Sort(names)
	return slices.Compact(names)
}
