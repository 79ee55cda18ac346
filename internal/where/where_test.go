package where

import (
	"strings"
	"testing"
)

const sample = `{"lang":"en","a.b":1,"a":{"b":2,"c":"x=y"},"n":2.0,"big":9007199254740993,"tags":["p",3],"by":[{"id":7}],"ok":true,"no":null,"e":""}`

func TestHold(t *testing.T) {
	for texts, want := range map[string]bool{
		"lang=en": true, "lang=EN": false, "lang=de lang=en": true, "lang=en n=3": false,
		"a.b=1": true, "a.b=2": false, "a.c=x=y": true, "n=2": true, "e=": true, "missing=": false,
		"big=9007199254740993": true, "big=9007199254740992": false,
		"tags=p": true, "tags=3": true, "tags=q": false, "by.id=7": true, "ok=true": true, "no=null": true, "lang.x=en": false,
	} {
		c, err := Parse(strings.Fields(texts))
		if err != nil || c.Hold([]byte(sample)) != want {
			t.Errorf("%s: want %v; error %v", texts, want, err)
		}
	}
}

func FuzzHold(f *testing.F) {
	f.Add("a.c=x=y", sample)
	f.Fuzz(func(t *testing.T, text, metadata string) {
		c, err := Parse([]string{text})
		if err == nil && c.Hold([]byte(metadata)) && !strings.Contains(metadata, ":") {
			t.Errorf("%q holds for %q, which has no key", text, metadata)
		}
	})
}
