package wrapper

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
)

// preprocess returns one source, with the prelude, as the translator needs it.
func (b *build) preprocess(source argument, extra []string) (result, error) {
	if source.language.isPreprocessed() {
		text, err := b.read(source)
		return result{stdout: text}, err
	}
	words := slices.Concat([]string{"-E", "-include", prelude}, b.sourceWords(source, b.command), extra)
	return b.capture(b.inColor(words), b.stdin)
}

// sourceWords names one source with the options of c that bear on its meaning, and no output.
func (b *build) sourceWords(source argument, c command) []string {
	c = c.without(input, output, stopsEarly, preprocesses, linkerInput, lastRunOnly, dependency)
	if b.facts.Clang {
		c = append(withoutPCH(c), flag("-Qunused-arguments"))
	}
	c = append(c, file(source.value, source.language.source()))
	if b.facts.Hooks != noHooks {
		return slices.Concat([]string{b.facts.CilkFlag}, c.words(), b.csiMacrosAndHeaders())
	}
	return append(b.portableMacrosAndHeaders(c), c.words()...)
}

// preprocessForUser answers -E and -M. Cilk stays as it is written, after the prelude that its
// translation will need; text without Cilk, which may not even be C, gets no prelude.
func (b *build) preprocessForUser() error {
	words := b.portableWords(b.command)
	if b.command.has("-M", "-MM", "-dM") {
		return b.run(words)
	}
	for _, source := range b.command.sources() {
		needsPrelude := readOnce(source)
		if !needsPrelude {
			preprocessed, err := b.preprocess(source, nil)
			if err != nil {
				return err
			}
			_, hasCilk, untranslatable := b.translate(source, preprocessed.stdout)
			needsPrelude = hasCilk || untranslatable != nil
		}
		if needsPrelude {
			return b.run(append([]string{"-include", prelude}, words...))
		}
	}
	return b.run(words)
}

// withPrelude completes the translation of a source that another compiler has preprocessed.
func (b *build) withPrelude(source argument, translation, original []byte) ([]byte, error) {
	if bytes.Contains(original, []byte("cilkmem_task_begin")) {
		return translation, nil
	}
	declarations, err := b.preprocess(file("/dev/null", source.language.source()), nil)
	if err != nil {
		return nil, err
	}
	// The first line marker names the whole unit.
	marker := fmt.Appendf(nil, "# 1 %q\n", source.value)
	if firstLine, _, _ := bytes.Cut(original, []byte("\n")); bytes.HasPrefix(firstLine, []byte("# ")) {
		marker = slices.Concat(firstLine, []byte("\n"))
	}
	return slices.Concat(marker, declarations.stdout, marker, translation), result{stderr: declarations.stderr, status: declarations.status}.show()
}

// dependencyWords makes the preprocessor write the dependency file that the whole command would.
func (b *build) dependencyWords(source argument) []string {
	c := b.command
	words := c.only(dependency).words()
	asked := c.has("-MD", "-MMD")
	if asked && !c.has("-MF") {
		path := stem(filepath.Base(source.value))
		if c.output() != "" {
			path = stem(c.output())
		} else if c.links() && !b.facts.Clang {
			path = "a-" + path
		}
		words = append(words, "-MF", path+".d")
	}
	// Only clang looks inside -Wp; gcc then names the target after the source.
	asked = asked || b.facts.Clang && c.has("-Wp,-MD,", "-Wp,-MMD,")
	if asked && !c.has("-MT", "-MQ") && c.output() != "" {
		words = append(words, "-MQ", c.output())
	}
	return words
}
