package chargelog

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// endless repeats its text for ever.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestEndlessInputMeetsALimit(t *testing.T) {
	t.Parallel()
	const record = `{"start":"2024-03-25 18:05"`
	for _, c := range []struct {
		begin, repeat string
		want          error
	}{
		{head, first, rows.ErrTooManyRows},
		{clean, "x", rows.ErrRowTooLong},
		{"", "[", rows.ErrTooDeep},
		{"[" + record + "},", " ", rows.ErrRowTooLong},
		{record + `,"note":"`, "x", rows.ErrRowTooLong},
		{record + `,"list":[1`, ",1", rows.ErrRowTooLong},
		{record, `,"a":{"b":1`, rows.ErrTooDeep},
	} {
		in := io.MultiReader(strings.NewReader(c.begin), &endless{text: strings.Repeat(c.repeat, 1000)})
		if _, err := read(in, oslo, limits{5000, maxSites}); !errors.Is(err, c.want) {
			t.Errorf("%q then %q: %v, want %v", c.begin, c.repeat, err, c.want)
		}
	}
}

func TestFilesPastALimit(t *testing.T) {
	var bomb bytes.Buffer
	w := zip.NewWriter(&bomb)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: rows.MaxBytes + 1})
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	for i, c := range []struct {
		text string
		want error
	}{
		{bomb.String(), rows.ErrTooLarge},
		{gzipped(clean + strings.Repeat("x", 2*rows.MaxRowBytes)), rows.ErrRowTooLong},
		{clean + strings.Repeat("x,", rows.MaxColumns+1), rows.ErrTooManyColumns},
		{sheetOf(`<row><c r="XFD1"><v>1</v></c></row>`), rows.ErrTooManyColumns},
		{sheetOf("<row><c><v>" + strings.Repeat("1", 2*rows.MaxRowBytes)), rows.ErrRowTooLong},
		{sheetOf(strings.Repeat("<a>", 100)), rows.ErrTooDeep},
	} {
		if _, err := Read("log", strings.NewReader(c.text), oslo); !errors.Is(err, c.want) {
			t.Errorf("case %d: %v, want %v", i, err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range forms() {
		f.Add([]byte(text), false)
	}
	for _, version2 := range []bool{false, true} {
		for name, text := range messageForms(version2) {
			if lines := strings.SplitAfter(text, "\n"); !strings.HasSuffix(name, "first") {
				f.Add([]byte(strings.Join(lines[:min(len(lines), 16)], "")), false)
			}
		}
	}
	f.Add([]byte("// a\n{\"a\":{\"s\":{\"start\":1711386309,\"n\":NaN}},\"b\":{\"start\":1711386309}}"), false)
	f.Add([]byte("\xc3\xe6\xc0\xfc\xbd\xc3\xc0\xdb,duration,start_ts,site\n2024-03-25 18:05,1:30,1711386309,a\n"), false)
	f.Add([]byte("Date;Fra;Til;tz\n31/03/24;2.30;01.10;Europe/Oslo\nMar 5 2024;24.00;1.00;UTC\n"), false)
	f.Add([]byte("start,end\nMon Mar 25 2024 6:05:09 PM GMT+0100 (CET),45376.9\n1711386309,20240325T2105Z\n"), false)
	f.Add([]byte("time,a\n00:00,10%\n12:00,0.9\n24:00,0\n"), false)
	f.Add([]byte(`<row r="2"><c r="B2"><v>45376.75</v></c><c t="inlineStr"><is><t>x</t></is></c></row></sheetData></worksheet>`), true)
	f.Fuzz(func(t *testing.T, data []byte, asSheet bool) {
		text := string(data)
		if asSheet { // past the zip's checksum, which would stop every mutation
			text = sheetOf(text)
		}
		if c, err := readCurve(strings.NewReader(text), "", Options{}); err == nil {
			sum := 0.0
			for _, share := range c.Shares {
				sum += share
			}
			if !(math.Abs(sum-1) < 1e-9) || slices.Min(c.Shares) < 0 || c.Step.Milliseconds()*int64(len(c.Shares)) != stamp.MsPerDay {
				t.Fatalf("curve %+v", c)
			}
		}
		checkRead(t, text, []Options{oslo, {}, {StampsIn: "UTC", DateOrder: DayFirst}, {Where: "site=a", Encoding: "gbk"}, oslo}[len(data)%5])
	})
}

func FuzzParquet(f *testing.F) {
	f.Add([]byte(parquetEvening(f)))
	for _, codec := range []compress.Codec{&parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Lz4Raw} {
		f.Add([]byte(parquetEvening(f, parquet.Compression(codec), parquet.DataPageVersion(1))))
	}
	f.Fuzz(func(t *testing.T, data []byte) { checkRead(t, string(data), oslo) })
}

// checkRead requires that text is refused, or gives a Log that keeps its promises.
func checkRead(t *testing.T, text string, o Options) {
	l, err := Read("log", strings.NewReader(text), o)
	if err != nil {
		return
	}
	if l.Rows != l.Used+l.Skipped+l.Ignored || l.Ignored < 0 || l.Used != len(l.Sessions) || l.Skipped > l.Used+l.Ignored || l.Messages == nil && l.Skipped > l.Used || len(l.SkippedRows) != min(l.Skipped, maxNotes) {
		t.Fatalf("counts do not add up: %+v", l)
	}
	calls := 0
	for _, n := range l.Calls {
		calls += n
	}
	if m := l.Messages; m != nil && (calls < l.Used || calls > l.Rows || min(m.Heartbeat.Every, m.Meter.Every, m.IdleMeter.Every) < 0) {
		t.Fatalf("%d calls in %d rows, %+v", calls, l.Rows, m)
	}
	for i, s := range l.Sessions {
		year := s.Start().Year()
		if year < stamp.FirstYear-1 || year > stamp.LastYear+1 || s.EndUnixMs != 0 && s.EndUnixMs < s.StartUnixMs ||
			int(s.Site) >= len(l.Sites) || int(s.Vehicle) >= l.Vehicles || i > 0 && s.StartUnixMs < l.Sessions[i-1].StartUnixMs {
			t.Fatalf("session %d: %+v", i, s)
		}
	}
}
