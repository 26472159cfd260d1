package csvfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func cell(text string) *Row { return &Row{columns: map[string]int{"x": 0}, cells: []string{text}} }

func TestACountIsReadAsASpreadsheetShowsIt(t *testing.T) {
	for text, want := range map[string]uint32{
		" 12 ": 12, "0": 0, "0.0": 0, "12,0": 12, "1e3": 1000, "1,234": 1234, "1.090.000": 1_090_000, "9'876": 9876,
		"1\u00a0234": 1234, "4,294,967,295": 1<<32 - 1,
	} {
		if r := cell(text); r.Count("x") != want || r.err != nil {
			t.Errorf("%q is %d (%v), want %d", text, r.Count("x"), r.err, want)
		}
	}
	for _, text := range []string{"", "many", "-1", "1.5", "0,123", "4294967296", "NaN"} {
		if r := cell(text); r.Count("x") != 0 || fmt.Sprint(r.err) != fmt.Sprintf("x is %q, which is no count", text) {
			t.Errorf("%q is %d (%v), want it refused", text, r.Count("x"), r.err)
		}
	}
}

func TestAFigureMayHaveADecimalComma(t *testing.T) {
	for text, want := range map[string]float64{"0": 0, " 1.5 ": 1.5, "1,234": 1.234, "-1e-9": -1e-9, "1e17": 1e17} {
		if r := cell(text); r.Number("x") != want || r.err != nil {
			t.Errorf("%q is %v (%v), want %v", text, r.Number("x"), r.err, want)
		}
	}
	for _, text := range []string{"", "much", "-0.001", "1e18", "NaN"} {
		r := cell(text)
		if r.Number("x"); fmt.Sprint(r.err) != fmt.Sprintf("x is %q, which is no possible figure", text) {
			t.Errorf("%q gives %v, want it refused", text, r.err)
		}
	}
}

func TestANameIsKnownAfterWhatFilesDoToIt(t *testing.T) {
	for _, c := range []struct {
		cell, name string
		want       bool
	}{
		{"tls13", "tls13", true}, {"tls13", "zhang", false}, {"'=a", "=a", true}, {"a\nb ", "a\r\nb", true}, {"aÿ", "a\xff", true},
	} {
		if got := cell(c.cell).Is("x", c.name); got != c.want {
			t.Errorf("%q is taken for %q: %v", c.cell, c.name, got)
		}
	}
}

func TestAFileIsReadAfterASpreadsheetHasSavedIt(t *testing.T) {
	const noHeader = "it does not begin with the header that peaksim writes"
	for _, c := range []struct{ why, text, want string }{
		{"as written", "name,n\na,1\nb,2\n", "a=1 b=2 "},
		{"with the columns moved, and one added twice", "N;note;\"Name\";n\r\n1;x;a;9\r\n", "a=1 "},
		{"with tabs, and empty rows", "name\tn\n\t \n\na\t1\n", "a=1 "},
		{"without an empty last cell", "n|name\n1\n", "=1 "},
		{"with a byte order mark", "\uFEFFname,n\na,1\n", "a=1 "},
		{"in a code page", "name;n\n\xe9;1\n", "é=1 "},
		{"as written, with bad UTF-8", "name,n\n\xe9,1\n", "\xe9=1 "},
		{"under four other lines", "1\n2\n3\n4\nname,n\na,1\n", "a=1 "},
		{"under five", "1\n2\n3\n4\n5\nname,n\na,1\n", noHeader},
		{"without a column", "name\na\n", noHeader},
		{"with a bad cell", "title\nname,n\na,1\nb,x\nc,3\n", `a=1 b=0 line 4: n is "x", which is no count`},
		{"with a row that is refused", "name,n\nstranger,1\n", "stranger=1 line 2: unknown"},
	} {
		path := filepath.Join(t.TempDir(), "file.csv")
		if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		got := ""
		if err := Read(path, []string{"name", "n"}, func(r *Row) error {
			if got += fmt.Sprintf("%s=%d ", r.text("name"), r.Count("n")); r.Is("name", "stranger") {
				return errors.New("unknown")
			}
			return nil
		}); err != nil {
			got += strings.TrimPrefix(err.Error(), path+" is damaged: ")
		}
		if got != c.want {
			t.Errorf("%s: %q, want %q", c.why, got, c.want)
		}
	}
	if err := Read(filepath.Join(t.TempDir(), "absent.csv"), nil, nil); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestCellsAreWrittenSoThatNoneIsAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"": "", " ": " ", "tls13": "tls13", "a=b": "a=b", "-1.5": "-1.5", "=1+1": "'=1+1", " \t@x": "' \t@x", "+x": "'+x", "-x": "'-x",
	} {
		if got := Text(text); got != want {
			t.Errorf("%q is written %q, want %q", text, got, want)
		}
	}
	if got := Integer(1234567) + " " + Number(2.0/3); got != "1234567 0.666666667" {
		t.Errorf("a count and a figure are written %s", got)
	}
}
