// Package objects lists what the object files, archives and shared libraries of a link need.
package objects

import (
	"debug/elf"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// An Object is a file, or a member of an archive.
type Object struct {
	// Name is the path, then for a member its own name in parentheses.
	Name string
	// Needs lists the undefined symbols.
	Needs []string
	// IsBytecode marks an object made for link-time optimization, whose needs are unknown.
	IsBytecode bool
}

const (
	archiveMagic     = "!<arch>\n"
	thinArchiveMagic = "!<thin>\n"
	bitcodeMagic     = "BC\xc0\xde"

	// A member's header, and where its name ends and its size stands.
	headerBytes, nameEnd, sizeStart, sizeEnd = 60, 16, 48, 58
)

// In returns the objects in a file. What cannot be read is left out, for the linker to complain of.
func In(path string) []Object {
	return withFile(path, func(content *io.SectionReader) []Object {
		if magic := text(content, 0, int64(len(archiveMagic))); magic == archiveMagic || magic == thinArchiveMagic {
			return members(path, content, magic == thinArchiveMagic)
		}
		return read(path, content)
	})
}

func withFile(path string, use func(*io.SectionReader) []Object) []Object {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	return use(io.NewSectionReader(file, 0, info.Size()))
}

// members reads a GNU archive. A thin one holds only the paths of its members.
func members(path string, archive *io.SectionReader, isThin bool) []Object {
	var found []Object
	var longNames string
	for at := int64(len(archiveMagic)); ; {
		header := text(archive, at, headerBytes)
		if len(header) < headerBytes {
			return found
		}
		size, err := strconv.ParseInt(strings.TrimSpace(header[sizeStart:sizeEnd]), 10, 64)
		if err != nil || size < 0 {
			return found
		}
		at += headerBytes
		switch field := strings.TrimSpace(header[:nameEnd]); {
		case field == "//":
			longNames = text(archive, at, size)
		case field == "/" || field == "/SYM64/": // the index of symbols
		case isThin:
			member := memberName(field, longNames)
			name := path + "(" + member + ")"
			if !filepath.IsAbs(member) {
				member = filepath.Join(filepath.Dir(path), member)
			}
			found = append(found, withFile(member, func(content *io.SectionReader) []Object { return read(name, content) })...)
			size = 0
		default:
			found = append(found, read(path+"("+memberName(field, longNames)+")", io.NewSectionReader(archive, at, size))...)
		}
		at += size + size%2
	}
}

// memberName reads "name/", or "/offset" into the table of long names.
func memberName(field, longNames string) string {
	if digits, isLong := strings.CutPrefix(field, "/"); isLong {
		if offset, err := strconv.Atoi(strings.TrimRight(digits, " /")); err == nil && offset >= 0 && offset < len(longNames) {
			field, _, _ = strings.Cut(longNames[offset:], "\n")
		}
	}
	return strings.TrimSuffix(field, "/")
}

func read(name string, content *io.SectionReader) []Object {
	if text(content, 0, int64(len(bitcodeMagic))) == bitcodeMagic {
		return []Object{{Name: name, IsBytecode: true}}
	}
	file, err := elf.NewFile(content)
	if err != nil {
		return nil
	}
	readSymbols := file.Symbols
	if file.Type == elf.ET_DYN {
		readSymbols = file.DynamicSymbols
	}
	symbols, _ := readSymbols()
	object := Object{Name: name}
	for _, symbol := range symbols {
		if symbol.Section == elf.SHN_UNDEF {
			object.Needs = append(object.Needs, symbol.Name)
		}
		object.IsBytecode = object.IsBytecode || symbol.Name == "__gnu_lto_slim"
	}
	return []Object{object}
}

// text returns as many of those bytes as there are.
func text(content io.ReaderAt, start, length int64) string {
	bytes, _ := io.ReadAll(io.NewSectionReader(content, start, length))
	return string(bytes)
}
