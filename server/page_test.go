package server

import (
	"encoding/base64"
	"flag"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/store"
)

var screenshots = flag.String("screenshots", "", "a directory for a picture of each view")

func (b *browser) screenshot(name string) {
	if *screenshots == "" {
		return
	}
	image, err := base64.StdEncoding.DecodeString(call[string](b, "/screenshot", ""))
	if err == nil {
		err = os.WriteFile(filepath.Join(*screenshots, name+".png"), image, 0o666)
	}
	if err != nil {
		b.Fatal(err)
	}
}

// mount serves some documents below a path, as a service would, and returns the page's URL.
func mount(t *testing.T, alphabet codec.Alphabet, opts Options, namesAndTexts ...string) string {
	f := &fixture{T: t}
	st, err := store.Open("", store.Options{InMemory: true})
	f.check(err)
	w, err := builder.NewWriter(t.Context(), st, builder.Options{Alphabet: alphabet})
	f.check(err)
	for i := 0; i < len(namesAndTexts); i += 2 {
		doc := builder.Document{Name: namesAndTexts[i], Text: strings.NewReader(namesAndTexts[i+1]), Metadata: []byte(`{"by":"<b>me</b>"}`)}
		f.check(w.Add(t.Context(), doc))
	}
	f.check(w.Commit(t.Context()))
	handler, err := New(st, opts)
	f.check(err)
	s := httptest.NewServer(http.StripPrefix("/search", handler))
	t.Cleanup(func() {
		s.Close()
		f.check(st.Close())
	})
	return s.URL + "/search/"
}

func TestPage(t *testing.T) {
	const (
		markupName = `<img src=x onerror="window.ran=1">.html`
		markup     = `<script>window.ran=1</script> the whale <b>bold</b> é &amp;`
	)
	b := startBrowser(t)
	page := mount(t, codec.Bytes, Options{}, markupName, markup, "sea.txt", "Call me when the whale dives, or the whale sings.")
	noMarkup := func() {
		t.Helper()
		b.expect(`[window.ran, $("main script, main img, main b")]`, ",")
	}

	b.emulate(900, 520, "light")
	b.open(page)
	b.expect(`all("#about")`, "2 documents, 109 bytes")
	b.press(tab + "/whale") // The slash leads back to the field.
	b.expect(`all("#status, mark")`, "3 hits|whale|whale|whale")
	b.expect(`all("a.name")`, markupName+"|sea.txt|sea.txt")
	b.expect(`new URLSearchParams(location.hash.slice(1)).get("q")`, "whale")
	noMarkup()
	b.screenshot("hits")

	// The first hit is within reach of the keyboard.
	for i := 0; i < 10 && b.evaluate("document.activeElement.tagName") != "A"; i++ {
		b.press(tab)
	}
	b.press(enter)
	b.expect(`all("h2, .sheet, mark")`, markupName+"|"+markup+"|whale")
	noMarkup()
	b.screenshot("document")
	b.press(escape)
	b.expect(`all("#status")`, "3 hits")

	b.open(page + "#q=WHALE&ignore-case=on&in=*.txt")
	b.expect(`[all("#status"), $("[name=in]").value]`, "2 hits,*.txt")
	b.open(page + "#q=%3Cb%3E(&regex=on")
	b.expect(`$("#status").className`, "failed")
	b.open(page + "#view=next&q=whale&length=4")
	b.expect(`all("mark")`, " <b>| div| sin")
	noMarkup()
	b.screenshot("next")
	b.open(page + "#view=passage&min-len=8&passage=" + url.QueryEscape("ü: <b>bold</b> é, and so the whale dives"))
	b.expect(`all("mark")`, " <b>bold</b> é| the whale dives")
	noMarkup()
	b.screenshot("passage")

	textColour := b.evaluate("getComputedStyle(document.body).color")
	b.emulate(340, 640, "dark")
	b.open(page + "#q=whale")
	b.expect(`[document.documentElement.scrollWidth <= innerWidth, getComputedStyle(document.body).color == `+quote(textColour)+`]`, "true,false")
	b.expect(`performance.getEntriesByType("resource").every((r) => r.name.startsWith(`+quote(page)+`))`, "true")
	b.screenshot("narrow")

	b.emulate(900, 620, "light")
	b.open(mount(t, codec.DNA, Options{Token: "sesame"}, "<i>gene</i>", "TTGGCGCATCGGACGATGCGCCAC") + "#view=motif&q=" + url.QueryEscape("(s:=N{6,8}) GGAC ^s"))
	b.expect(`$("#login").hidden`, "false")
	b.press("sesame" + enter)
	b.expect(`[all("#status, a.name"), $("main img").alt]`, "1 structure|<i>gene</i>,The structure ((((((((....))))))))")
	b.expect(`$("main img").naturalWidth > 0`, "true")
	b.screenshot("structures")
}
