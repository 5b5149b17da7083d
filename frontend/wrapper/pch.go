package wrapper

import (
	"io"
	"os"
	"path/filepath"
	"strings"
)

// A header with Cilk in it cannot be precompiled: its translation has lost the macros. The build
// gets a stand-in that no compiler accepts, so that every user of it reads the header itself.
const standInMark = "cilkmem: not precompiled, as it holds Cilk: "

func (b *build) writeStandInPCH(header argument) error {
	if b.command.has("-fsyntax-only") {
		return nil
	}
	path := b.command.output()
	if path == "" {
		path = header.value + ".gch"
	}
	absolute, err := filepath.Abs(header.value)
	if err != nil {
		return err
	}
	return os.WriteFile(path, []byte(standInMark+absolute), 0o666)
}

// headerBehind returns the header that a stand-in was made from.
func headerBehind(pch string) (header string, isStandIn bool) {
	opened, err := os.Open(pch)
	if err != nil {
		return "", false
	}
	defer opened.Close()
	start, _ := io.ReadAll(io.LimitReader(opened, 8<<10))
	return strings.CutPrefix(string(start), standInMark)
}

// withoutPCH keeps clang's driver from swapping a forced include for a precompiled header, and
// swaps each stand-in for its header.
func withoutPCH(c command) command {
	var rewritten command
	for _, a := range c {
		header, asText := a.value, a.role == forcedInclude
		if a.role == forcedPCH {
			header, asText = headerBehind(a.value)
		}
		if asText {
			a.words = []string{"-Xclang", "-include", "-Xclang", header}
		}
		rewritten = append(rewritten, a)
	}
	return rewritten
}
