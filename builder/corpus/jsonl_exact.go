package corpus

import (
	"encoding/json"

	"golang.org/x/text/encoding/charmap"
)

// The plain fields of a record cannot hold every document: JSON has only text in Unicode, and
// metadata may be no object, or have a key such as "text" itself. What "ixctl extract" prints then
// has one more field, which is the record's only one beside the name and the text:
//
//	"_ixstore": {"latin1": true, "metadata": ...}
//
// With latin1, each character of the name and the text stands for the byte of its number.

const wrapperStart = `{"_ixstore":{`

// unwrap applies that field, if a document's metadata is it. It returns its latin1.
func (p *jsonlParser) unwrap(doc *Document) bool {
	if !hasAt(doc.Metadata, 0, wrapperStart) {
		return false
	}
	var fields map[string]struct {
		Latin1   bool
		Metadata json.RawMessage
	}
	if json.Unmarshal(doc.Metadata, &fields) != nil || len(fields) != 1 {
		return false
	}
	wrapper := fields["_ixstore"]
	doc.Metadata = wrapper.Metadata
	if wrapper.Latin1 {
		doc.Name = string(fromLatin1([]byte(doc.Name)))
	}
	return wrapper.Latin1
}

// fromLatin1 returns the bytes that some characters stand for, or those as they are if they cannot.
func fromLatin1(text []byte) []byte {
	converted, err := charmap.ISO8859_1.NewEncoder().Bytes(text)
	if err != nil {
		return text
	}
	return converted
}
