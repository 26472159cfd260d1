package chargelog

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

var oslo = Options{Timezone: "Europe/Oslo"}

func mustRead(t *testing.T, text string, o Options) *Log {
	t.Helper()
	l, err := Read("log", strings.NewReader(text), o)
	if err != nil {
		t.Fatalf("%.200q: %v", text, err)
	}
	return l
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error %v; want one with %q", err, part)
		}
	}
	checkOption(t, err)
}

var namedOption = regexp.MustCompile(`\((\w+) in a workload\)`)

// checkOption requires err to carry the first option that its text names, or
// none if it names none. It returns that option.
func checkOption(t *testing.T, err error) string {
	t.Helper()
	var named, carried string
	if m := namedOption.FindStringSubmatch(fmt.Sprint(err)); m != nil {
		named = m[1]
	}
	if e, ok := errors.AsType[*OptionError](err); ok {
		carried = e.Option
	}
	if carried != named {
		t.Errorf("%v: carries the option %q, want %q", err, carried, named)
	}
	return carried
}

func wantWarning(t *testing.T, l *Log, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(l.Warnings, "\n"), part) {
		t.Errorf("warnings %q; want one with %q", l.Warnings, part)
	}
}

// stays writes each session as "start/end" on the log's clock.
func stays(l *Log) string {
	const layout = "2006-01-02 15:04:05.999"
	var all []string
	for _, s := range l.Sessions {
		text := s.Start().In(l.Location).Format(layout)
		if end, ok := s.End(); ok {
			text += "/" + end.In(l.Location).Format(layout)
		}
		all = append(all, text)
	}
	return strings.Join(all, ", ")
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	fmt.Fprint(w, text)
	_ = w.Close() // writes to a buffer cannot fail
	return b.String()
}

// zipped takes names and contents in turn.
func zipped(files ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for file := range slices.Chunk(files, 2) {
		member, _ := w.Create(file[0])
		fmt.Fprint(member, file[1])
	}
	_ = w.Close()
	return b.String()
}

const (
	head       = "start,end,site,vehicle,kWh\n"
	first      = "2024-03-25 18:05,2024-03-25 21:40,Bodø,a,7.5\n"
	second     = "2024-03-26 07:30,2024-03-26 09:00,Café,b,2.25\n"
	clean      = head + first + second
	cleanStays = "2024-03-25 18:05:00/2024-03-25 21:40:00, 2024-03-26 07:30:00/2024-03-26 09:00:00"
)

// forms holds the same two sessions, saved in many ways.
func forms() map[string]string {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	windows, _ := charmap.Windows1252.NewEncoder().String(clean)
	a := `{"start":"2024-03-25T18:05","end":"2024-03-25T21:40","site":"Bod\u00f8","vehicle":"a"}`
	b := `{"vehicle":"b","site":"Café","end":"2024-03-26T09:00","start":"2024-03-26T07:30"}`
	cdr := func(start, end, site, uid string) string {
		return fmt.Sprintf(`{"id":"c%[4]s","last_updated":"2024-04-01T00:00:00Z","start_date_time":%[1]q,"end_date_time":%[2]q,
			"auth_method":"WHITELIST","cdr_token":{"country_code":"NO","uid":%[4]q,"type":"RFID"},
			"cdr_location":{"country":"NOR","id":%[3]q,"address":"Road 1","evse_uid":"E1"},
			"charging_periods":[{"start_date_time":"2024-03-27T01:00:00Z"},{"start_date_time":"2024-03-27T02:00:00Z"}]}`, start, end, site, uid)
	}
	return map[string]string{
		"commas":           clean,
		"newest first":     head + second + first,
		"decimal commas":   strings.NewReplacer(",", ";", ".", ",").Replace(clean),
		"bars":             strings.ReplaceAll(clean, ",", " | "),
		"sep line":         "sep=^\r\n" + strings.ReplaceAll(clean, ",", "^"),
		"UTF-16 TSV":       utf16,
		"Windows-1252":     windows,
		"line ends":        "\ufeff" + strings.Replace(strings.Replace(clean, "\n", "\r", 1), "\n", "\r\n", 1),
		"gzip":             gzipped(clean),
		"zip":              zipped("__MACOSX/._a.csv", "x", "a.csv", clean),
		"titles":           "Sessions, by start time\nFrom,2024-03-01 00:00,to,2024-04-01 00:00\n\n" + clean,
		"blanks":           ",,\n," + strings.ReplaceAll(clean, "\n", ",,\n\n,,,\n,"),
		"repeated header":  head + first + head + second,
		"quotes":           "note," + head + "\"a, \"\"b\"\"\nc\"," + first + `"x","2024-03-26 07:30", "2024-03-26 09:00" ,="Café",b,2`,
		"stray quote":      "note," + head + "\"5 inch," + first + "\"x\"," + second,
		"unclosed quote":   "note," + head + "\"5 inch," + first + "x," + second,
		"array":            "[" + a + ",\n" + b + "]",
		"JSON Lines":       a + "\n\n" + b + "\n",
		"under a key":      `{"meta":{"start":"2024-03-01T00:00"},"links":[{"rel":"x"}],"result":{"rows":[` + a + "," + b + `]},"n":2}`,
		"pages":            `{"timestamp":"2024-04-01T00:00Z","data":[` + a + "]}\n" + `{"timestamp":"2024-04-01T00:01Z","data":[` + b + "]}",
		"keyed by id":      `{"s1":` + a + `,"s2":` + b + "}",
		"sibling lists":    `{"north":[` + a + `],"south":[` + b + "]}",
		"wrapped records":  `[{"properties":` + a + `},{"properties":` + b + "}]",
		"arrays of arrays": `{"columns":["start","end","site","vehicle"],"data":[["2024-03-25 18:05","2024-03-25 21:40","Bodø","a"],["2024-03-26 07:30","2024-03-26 09:00","Café","b"]]}`,
		"OCPI": `{"status_code":1000,"timestamp":"2024-04-01T00:00:00Z","data":[` +
			cdr("2024-03-25T17:05:00Z", "2024-03-25T20:40:00Z", "Bodø", "a") + "," + cdr("2024-03-26T06:30:00Z", "2024-03-26T08:00:00Z", "Café", "b") + "]}",
	}
}

func TestFormsGiveTheSameSessions(t *testing.T) {
	for name, text := range forms() {
		t.Run(name, func(t *testing.T) {
			l := mustRead(t, text, oslo)
			if got := stays(l); got != cleanStays || l.Rows != 2 || l.Vehicles != 2 {
				t.Fatalf("%s in %d rows with %d vehicles; chose %+v", got, l.Rows, l.Vehicles, l.Choices)
			}
			if a, b := l.Sites[l.Sessions[0].Site], l.Sites[l.Sessions[1].Site]; a != "Bodø" || b != "Café" {
				t.Errorf("sites %q, %q", a, b)
			}
		})
	}
}

func TestChoicesAreRecorded(t *testing.T) {
	l := mustRead(t, gzipped("Rapport\nDato;Fra;Til;Anlegg\n25.03.2024;18:05;06:10;Bod\xf8\n"), oslo)
	want := Choices{
		Format: "CSV, semicolons, Windows-1252, gzip, header on line 2", Start: "Dato+Fra", End: "Dato+Til",
		Site: "Anlegg", DateOrder: DayFirst, Zone: "times taken as local in Europe/Oslo",
	}
	if l.Choices != want || stays(l) != "2024-03-25 18:05:00/2024-03-26 06:10:00" {
		t.Errorf("%+v, %s", l.Choices, stays(l))
	}
}

func TestOneCDRIsNotItsPeriods(t *testing.T) {
	l := mustRead(t, `{"start_date_time":"2024-03-25T17:05:00Z","charging_periods":[
		{"start_date_time":"2024-03-25T17:06:00Z"},{"start_date_time":"2024-03-25T18:00:00Z"}]}`, oslo)
	if got := stays(l); got != "2024-03-25 18:05:00" {
		t.Error(got)
	}
}

func TestUnusableAndDuplicateRows(t *testing.T) {
	l := mustRead(t, "note,start\n\"two\nlines\",2024-03-25 18:05\na,NA\nb,2024-02-30 10:00\n\n"+
		"c,2024-03-25 19:00\nc,2024-03-25 19:00\nd,2024-03-25 19:00\ne,2024-03-25\nf,2024-03-26 01:00\nTotal,\n", oslo)
	skipped := []RowNote{
		{4, `start "NA" is missing`},
		{5, `start "2024-02-30 10:00" is an impossible date, or outside the years 2000 to 2099`},
		{10, `start "2024-03-25" has no time of day`},
		{12, "a row of totals"},
	}
	if l.Rows != 9 || l.Used != 5 || l.Skipped != 4 || !slices.Equal(l.SkippedRows, skipped) {
		t.Errorf("%d rows, %d used, %d skipped: %v", l.Rows, l.Used, l.Skipped, l.SkippedRows)
	}
	if l.Duplicates != 1 || !slices.Equal(l.DuplicateRows, []RowNote{{8, "the same as line 7"}}) {
		t.Errorf("duplicates %v", l.DuplicateRows)
	}

	l = mustRead(t, "[\n{\"start\":\"2024-03-25 18:05\"},\n{\"id\":\n2},\nnull,\n{\"start\":1711386300}]", oslo)
	if !slices.Equal(l.SkippedRows, []RowNote{{3, "start is empty"}, {5, "not a record"}}) {
		t.Errorf("JSON: %v", l.SkippedRows)
	}

	l = mustRead(t, `{"a":{"n":1,"start":"2024-03-25 18:05"},"b":{"n":2},"c":{"n":3,"start":"2024-03-25 19:05"},"meta":{"page":1}}`, oslo)
	if l.Rows != 3 || l.Skipped != 1 {
		t.Errorf("records keyed by id: %d rows, %d skipped", l.Rows, l.Skipped)
	}

	l = mustRead(t, "note,created,start\na,2024-03-01 01:00,2024-03-25 18:05\nb,c,2024-03-01 02:00,2024-03-25 19:00\n", oslo)
	if stays(l) != "2024-03-25 18:05:00" || l.Skipped != 1 {
		t.Errorf("a shifted row gave %s", stays(l))
	}
}

func TestCountsStayExactPastTheSampleAndTheNotes(t *testing.T) {
	var b strings.Builder
	b.WriteString("start,user\n")
	for i := range 9000 {
		fmt.Fprintf(&b, "01/02/2024 10:00,u%d\n", i%6000)
	}
	b.WriteString(strings.Repeat("NA,x\n", 150) + "01/13/2024 10:00,u0\n")
	l := mustRead(t, b.String(), oslo)
	got := []int{l.Used, l.Vehicles, l.Duplicates, len(l.DuplicateRows), l.Skipped, len(l.SkippedRows)}
	if want := []int{9001, 6000, 3000, 100, 150, 100}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if date, n := l.BusiestDate(); date != "2024-01-02" || n != 9000 { // the last row settles the order
		t.Errorf("busiest %s with %d", date, n)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for _, c := range []struct {
		text string
		o    Options
		want []string
	}{
		{"", oslo, []string{"log: ", "empty"}},
		{head, oslo, []string{"no rows"}},
		{"created,start\n2024-03-25 10:00,NA\n2024-03-25 11:00,NA\n2024-03-25 12:00,2024-03-25 18:05\n", oslo, []string{"2 of 3 rows", "line 2"}},
		{"id,end,duration\n1,2024-03-25 18:05,1:30\n", oslo, []string{"--start-column", "start_column", `"end"`}},
		{"date,hour\n2024-03-25,18\n2024-03-25,7\n", oslo, []string{"no times of day"}},
		{"date,duration\n2024-03-25,01:30\n", oslo, []string{"no times of day"}},
		{"created,start\n2024-03-25 10:00,2024-W13-1 18:05\n", oslo, []string{"2024-W13-1", "cannot be read"}},
		{"id,start\n1,1.71139E+12\n", oslo, []string{"1.71139E+12"}},
		{"id,start,end\n1,a,2024-03-25 18:05,2024-03-25 21:00\n", oslo, []string{"no plug-in time"}},
		{clean + "end,start,site,vehicle,kWh\n" + first, oslo, []string{"line 4", "second header"}},
		{gzipped(clean)[:60], oslo, []string{"cut short"}},
		{`[{"start":"2024-03-25 18:05"},` + "\n" + `{"start":"2024`, oslo, []string{"line 2", "cut short"}},
		{`[{"start":"2024-03-25 18:05"},`, oslo, []string{"cut short"}},
		{`{"data":[]}`, oslo, []string{"no records"}},
		{"<html><body></body></html>", oslo, []string{"HTML"}},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", oslo, []string{".xls"}},
		{zipped("a.csv", clean, "b.csv", clean), oslo, []string{"2 files"}},
		{clean, Options{Timezone: "Oslo"}, []string{"--timezone", `"Oslo"`}},
		{clean, Options{Timezone: "Local"}, []string{"--timezone"}},
		{clean, Options{DateOrder: "us"}, []string{"--date-order", "date_order"}},
		{clean, Options{Start: "x"}, []string{"--start-column", `"vehicle"`}},
		{clean, Options{End: "x"}, []string{"--end-column", "end_column"}},
		{clean, Options{Site: "x"}, []string{"--site-column", "site_column"}},
		{clean, Options{Vehicle: "x"}, []string{"--vehicle-column", "vehicle_column"}},
		{clean, Options{Sheet: "x"}, []string{"--sheet", "not a workbook"}},
	} {
		t.Run(c.want[0], func(t *testing.T) {
			_, err := Read("log", strings.NewReader(c.text), c.o)
			wantError(t, err, c.want...)
		})
	}
}

func TestErrorsCarryTheirOption(t *testing.T) {
	twoSheets := book(t, false, sessionSheet("Feb", 45340), sessionSheet("Mar", 45376))
	var manySites strings.Builder
	manySites.WriteString("start,site\n")
	const siteLimit = 10
	for i := range siteLimit + 1 {
		fmt.Fprintf(&manySites, "2024-03-25 18:05,s%d\n", i)
	}
	for name, c := range map[string]struct {
		text string
		o    Options
		want string
	}{
		"unknown start":             {clean, Options{Start: "x"}, "start_column"},
		"unknown end":               {clean, Options{End: "x"}, "end_column"},
		"unknown site":              {clean, Options{Site: "x"}, "site_column"},
		"unknown vehicle":           {clean, Options{Vehicle: "x"}, "vehicle_column"},
		"unknown order":             {clean, Options{DateOrder: "x"}, "date_order"},
		"unknown zone":              {clean, Options{Timezone: "x"}, "timezone"},
		"unknown sheet":             {twoSheets, Options{Sheet: "x"}, "sheet"},
		"start without a date":      {"date,time\n2024-03-25,18:05", Options{Start: "time"}, "start_column"},
		"end without a time":        {"start,day\n2024-03-25 18:05,2024-03-26", Options{End: "day"}, "end_column"},
		"too many sites":            {manySites.String(), oslo, "site_column"},
		"zone named before start":   {"id,start\n1,2024-03-25 18:05 IST", oslo, "timezone"},
		"sheet named before start":  {twoSheets, Options{Start: "x"}, "sheet"},
		"inside a chosen sheet":     {twoSheets, Options{Sheet: "Mar", Start: "x"}, "start_column"},
		"unknown stamps' zone":      {clean, Options{StampsIn: "x"}, "stamps_in"},
		"unknown encoding":          {clean, Options{Encoding: "x"}, "encoding"},
		"condition without a value": {clean, Options{Where: "site"}, "where"},
		"condition on no column":    {clean, Options{Where: "x=1"}, "where"},
		"condition that none meet":  {clean, Options{Where: "site=x"}, "where"},
		"no option":                 {head, oslo, ""},
	} {
		_, err := read(strings.NewReader(c.text), c.o, limits{1000, siteLimit})
		if got := checkOption(t, err); err == nil || got != c.want {
			t.Errorf("%s: %v carries %q, want %q", name, err, got, c.want)
		}
	}
}

func TestOptionErrorKeepsItsCause(t *testing.T) {
	err := &OptionError{Option: "sheet", Err: ErrCurve}
	if err.Error() != ErrCurve.Error() || !errors.Is(err, ErrCurve) {
		t.Errorf("%v does not stand for %v", err, ErrCurve)
	}
}

// TestPublishedLogs checks real exports against figures computed independently.
func TestPublishedLogs(t *testing.T) {
	if testing.Short() {
		t.Skip("reads large files")
	}
	t.Parallel()
	dir := filepath.Join("..", "..", "..", "shared", "logs")
	data, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	if errors.Is(err, os.ErrNotExist) {
		t.Skip("the published logs are not here")
	}
	type figures struct {
		Timezone, First, Last string
		Rows, Used            int
		Hours                 [24]int `json:"hour_histogram"`
	}
	var expected map[string]figures
	if err := errors.Join(err, json.Unmarshal(data, &expected)); err != nil || len(expected) == 0 {
		t.Fatal("no expected figures: ", err)
	}
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			l, err := ReadFile(filepath.Join(dir, name), Options{Timezone: want.Timezone})
			if err != nil {
				t.Fatal(err)
			}
			local := func(i int) string { return l.Sessions[i].Start().In(l.Location).Format(time.DateTime) }
			got := figures{l.Location.String(), local(0), local(l.Used - 1), l.Rows, l.Used, l.HourHistogram()}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got  %v\nwant %v", got, want)
			}
		})
	}
}

func ExampleRead() {
	export := "Station;Start (UTC);Energie\nA;25.03.2024 17:05;7,5\nB;25.03.2024 17:40;11,2\nB;NA;0\n"
	l, err := Read("export.csv", strings.NewReader(export), Options{Timezone: "Europe/Berlin"})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(l.Choices.Zone)
	fmt.Println(l.HourHistogram()[18], "plug-ins from 18:00; skipped:", l.SkippedRows)
	// Output:
	// UTC converted to Europe/Berlin
	// 2 plug-ins from 18:00; skipped: [{4 Start (UTC) "NA" is missing}]
}
