package wrapper

import (
	"fmt"
	"os"
	"strings"
)

// maxResponseFiles is gcc's own limit. It stops a file that names itself.
const maxResponseFiles = 2000

// expandResponseFiles replaces each @file by the words in it. As for gcc, one that cannot be read
// stays as it is.
func expandResponseFiles(words []string) ([]string, error) {
	var expanded []string
	files := 0
	var expand func(words []string) error
	expand = func(words []string) error {
		for _, word := range words {
			text, isFile := readResponseFile(word)
			if !isFile {
				expanded = append(expanded, word)
				continue
			}
			if files++; files > maxResponseFiles {
				return fmt.Errorf("%s: more than %d response files; does one name itself?", word, maxResponseFiles)
			}
			if err := expand(splitWords(text)); err != nil {
				return err
			}
		}
		return nil
	}
	err := expand(words)
	return expanded, err
}

func readResponseFile(word string) (text string, ok bool) {
	path, ok := strings.CutPrefix(word, "@")
	if !ok {
		return "", false
	}
	content, err := os.ReadFile(path)
	return strings.TrimPrefix(string(content), "\uFEFF"), err == nil
}

const spaces = " \t\n\v\f\r"

// splitWords splits text as gcc splits a response file. Unlike in a shell, a backslash also escapes
// inside single quotes.
func splitWords(text string) []string {
	var words []string
	var word []byte
	var quote byte
	inWord := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && i+1 < len(text):
			i++
			word = append(word, text[i])
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case quote == 0 && strings.IndexByte(spaces, c) >= 0:
			if inWord {
				words = append(words, string(word))
			}
			word, inWord = word[:0], false
			continue
		default:
			word = append(word, c)
		}
		inWord = true
	}
	if inWord {
		words = append(words, string(word))
	}
	return words
}

// joinWords is the inverse of splitWords.
func joinWords(words []string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	var text strings.Builder
	for _, word := range words {
		text.WriteString(`"` + escape.Replace(word) + "\"\n")
	}
	return text.String()
}
