package lex

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestTokens(t *testing.T) {
	for source, want := range map[string]string{
		"a+++b->*c...":                     "a ++ + b ->* c ...",
		"1'000+0x1p-3f-.5e+2_km":           "1'000 + 0x1p-3f - .5e+2_km",
		`u8"a\"}"s+'\''+L'}'`:              `u8"a\"}"s + '\'' + L'}'`,
		`R"x()")x"_y;R;`:                   `R"x()")x"_y ; R ;`,
		"<% a<:0:> %> v<::T> a<::>":        "{ a [ 0 ] } v < :: T > a [ ]",
		"a and not b not_eq c":             "a && ! b != c",
		"\ufeffa/* } */b// }\\\n}\r\nc":    "a b c",
		"caf\xe9 $x \\u00e9t":              "caf\xe9 $x \\u00e9t",
		"a\n #pragma x {\n#define y {\nb#": "a b #",
	} {
		var got []string
		for _, token := range Lex(source, true).Tokens {
			got = append(got, token.Text)
		}
		if !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%q gave %q, want %s", source, got, want)
		}
	}
}

func TestPlaces(t *testing.T) {
	file := Lex("a\n# 10 \"x 3.h\" 1 3 4\n  b /*\n*/ R\"(\n)\" c\n#line 5\nd\r\n# 2 \"y.c\" 2\r\n\ne", true)
	var got []string
	for _, token := range file.Tokens {
		origin := file.Origins[token.Origin]
		got = append(got, fmt.Sprintf("%s:%d:%d%s", origin.QuotedName, token.Line, token.Column, origin.Flags))
	}
	want := []string{
		`"<input>":1:0`, `"x 3.h":10:2 3 4`, `"x 3.h":11:3 3 4`, `"x 3.h":12:3 3 4`, `"x 3.h":5:0 3 4`, `"y.c":3:0`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
