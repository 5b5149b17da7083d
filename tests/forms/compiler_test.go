package forms

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cilkmem/tests/harness"
)

func compileOnly(t *testing.T, compiler string, arguments ...string) harness.Result {
	t.Helper()
	return harness.Command{
		Args: append([]string{harness.Tool(t, "cilkmem-cc"), "-c", "-o", filepath.Join(t.TempDir(), "out.o")}, arguments...),
		Env:  compilerVariables(t, compiler),
	}.Run(t)
}

func TestDiagnosticsKeepLinesAndColumns(t *testing.T) {
	const path = "testdata/mistakes.c"
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	undeclared := regexp.MustCompile(`in_[a-z]+|afterwards`)
	for _, compiler := range []string{"gcc", "clang"} {
		for _, language := range []string{"c", "c++"} {
			t.Run(compiler+" "+language, func(t *testing.T) {
				diagnostics := compileOnly(t, compiler, "-x", language, path).Stderr
				for index, line := range strings.Split(string(source), "\n") {
					for _, at := range undeclared.FindAllStringIndex(line, -1) {
						want := fmt.Sprintf(`mistakes\.c:%d:%d: error: .*%s`, index+1, at[0]+1, line[at[0]:at[1]])
						if !regexp.MustCompile(want).MatchString(diagnostics) {
							t.Errorf("no diagnostic matches %q:\n%s", want, diagnostics)
						}
					}
				}
			})
		}
	}
}

func TestLoopWithoutCallsIsVectorized(t *testing.T) {
	remarks := compileOnly(t, "gcc", "-O3", "-fopt-info-vec", "testdata/vectorized.c").Stderr
	if !regexp.MustCompile(`vectorized\.c:2:.*loop vectorized`).MatchString(remarks) {
		t.Errorf("gcc did not vectorize the loop:\n%s", remarks)
	}
}

func TestPreludeSuitsTheOldestStandards(t *testing.T) {
	prelude := filepath.Join(harness.Prefix(t), "include", "cilkmem", "portable", "prelude.h")
	for _, compiler := range []string{"gcc", "clang"} {
		for language, standard := range map[string]string{"c": "-std=c89", "c++": "-std=c++98"} {
			arguments := append([]string{"-x", language, standard, "-Wsystem-headers", "-include", prelude, os.DevNull}, strict...)
			if result := compileOnly(t, compiler, arguments...); result.Status != 0 {
				t.Errorf("%s %s:\n%s", compiler, standard, result.Stderr)
			}
		}
	}
}
