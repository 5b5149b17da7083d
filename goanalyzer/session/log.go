package session

import (
	"fmt"
	"io"

	"github.com/rs/zerolog"
)

// NewLogger returns a logger whose lines read "cilkmem: warning: ...".
func NewLogger(stderr io.Writer, level zerolog.Level) zerolog.Logger {
	return zerolog.New(zerolog.ConsoleWriter{
		Out: stderr, NoColor: true,
		PartsOrder: []string{zerolog.LevelFieldName, zerolog.MessageFieldName},
		FormatLevel: func(name any) string {
			if name == zerolog.LevelWarnValue {
				name = "warning"
			}
			return fmt.Sprintf("cilkmem: %s:", name)
		},
	}).Level(level)
}
