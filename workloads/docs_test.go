package workloads

import (
	"encoding"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func reference(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../docs/workloads.md")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// eachKey visits the keys of the format, with N for a list's index.
func eachKey(t reflect.Type, prefix string, visit func(key string, tag reflect.StructTag)) {
	for _, f := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		isText := reflect.PointerTo(f.Type).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
		switch {
		case name == "":
		case f.Type.Kind() == reflect.Struct && !isText && f.Type != reflect.TypeFor[Curve]():
			eachKey(f.Type, prefix+name+".", visit)
		case f.Type.Kind() == reflect.Pointer && f.Type.Elem().Kind() == reflect.Struct && name != "assumed":
			eachKey(f.Type.Elem(), prefix+name+".", visit)
		case prefix == "" && slices.Contains([]string{"arrivals", "events", "services", "messages"}, name):
			eachKey(f.Type.Elem(), prefix+name+".N.", visit)
			fallthrough
		default:
			visit(prefix+name, f.Tag)
		}
	}
}

func TestReferenceHasEveryKeyWithItsDefaultAndRange(t *testing.T) {
	rows, inKeys := map[string][]string{}, false
	for line := range strings.Lines(reference(t)) {
		inKeys = strings.HasPrefix(line, "| Key |") || inKeys && strings.HasPrefix(line, "|")
		if cells := strings.Split(line, "|"); inKeys && strings.HasPrefix(line, "| `") {
			rows[strings.Trim(cells[1], " `")] = cells[2:]
		}
	}
	thousands := regexp.MustCompile(`(\d)[,_](\d)`)
	eachKey(reflect.TypeFor[Workload](), "", func(key string, tag reflect.StructTag) {
		row, ok := rows[key]
		if delete(rows, key); !ok {
			t.Errorf("%s is not documented", key)
			return
		}
		expect := func(cell, word string) {
			cell, word = thousands.ReplaceAllString(cell, "$1$2"), thousands.ReplaceAllString(word, "$1$2")
			if word != "" && !strings.Contains(strings.ReplaceAll(cell, ",", " "), " "+word+" ") {
				t.Errorf("%s: %q does not say %s", key, cell, word)
			}
		}
		expect(row[0], tag.Get("default"))
		word := strings.TrimSpace(row[0])
		if typed := tag.Get("absent") + tag.Get("default"); slices.Contains([]string{"unlimited", "none", "all", "equal", "always"}, word) && typed != word {
			t.Errorf("%s cannot be typed as its default, %s", key, word)
		}
		for kind := range strings.FieldsSeq(tag.Get("kinds")) {
			_, fallback, _ := strings.Cut(kind, "=")
			expect(row[0], fallback)
		}
		for _, bound := range append(strings.Fields(tag.Get("oneof")), tag.Get("min"), tag.Get("max"), tag.Get("items")) {
			expect(row[1], bound)
		}
	})
	for key := range rows {
		t.Errorf("%s is documented but does not exist", key)
	}
}

func TestReferenceListsTheKeysOfEachKind(t *testing.T) {
	text := reference(t)
	eachKey(reflect.TypeFor[Source](), "", func(key string, tag reflect.StructTag) {
		for entry := range strings.FieldsSeq(tag.Get("kinds")) {
			entry, _, _ = strings.Cut(entry, "=")
			kind, required := strings.CutSuffix(entry, "!")
			want := " `" + key + "`"
			if required {
				want = "**`" + key + "`**"
			}
			row := regexp.MustCompile("(?m)^\\| `" + kind + "` \\|[^|]*\\|(.*)$").FindStringSubmatch(text)
			if row == nil || !strings.Contains(row[1], want) {
				t.Errorf("the row of kind %s lacks %s", kind, want)
			}
		}
	})
}

func TestReferenceHasTheLinks(t *testing.T) {
	for name, l := range links {
		row := fmt.Sprintf("| `%s` | %s | %s | %s | %g%% |", name, l.Latency, l.Jitter, l.Bandwidth, 100*l.Loss)
		if !strings.Contains(reference(t), row) {
			t.Errorf("no row %s", row)
		}
	}
}

func TestReferenceExampleLoads(t *testing.T) {
	_, example, _ := strings.Cut(reference(t), "```yaml\n")
	example, _, _ = strings.Cut(example, "```")
	if w := parse(t, example); len(w.Warnings()) > 0 {
		t.Error(w.Warnings())
	}
}

func TestReferenceHasTheRealClients(t *testing.T) {
	like, _ := reflect.TypeFor[Client]().FieldByName("Like")
	for name := range strings.FieldsSeq(like.Tag.Get("oneof")) {
		c := parse(t, "client: {like: "+name+"}").Client
		wait, retries := "none", "forever"
		switch b := c.Backoff; {
		case c.Retries != Forever:
			retries = fmt.Sprint(c.Retries)
		case b.Kind == "fixed":
			wait = b.Base.String() + ", fixed"
		default:
			wait = fmt.Sprintf("%v + up to %v, doubled %d times", b.Base, b.Range, b.Doublings)
		}
		rest := fmt.Sprintf("%v, %v | %v | %d", c.Ping, c.PongTimeout, c.DialTimeout, c.MessageAttempts)
		if c.Ping == 0 {
			rest = fmt.Sprintf("none | %v for all of set-up", c.SetupTimeout)
		}
		if row := fmt.Sprintf("| `%s` | %v | %s | %s | %s |", name, c.Timeout, retries, wait, rest); *c.CallRetries != 0 || !strings.Contains(reference(t), row) {
			t.Errorf("no row %s", row)
		}
	}
}
