package chargelog

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// A table is a file's rows and the columns that its sample shows.
type table struct {
	*rows.Table
	notation  stamp.Notation
	local     *time.Location // Options.Timezone, or nil
	columns   []*column
	framed    bool    // the sample holds an OCPP frame
	word      *column // the charger, if it is a word beside each frame
	wordNamed bool
}

// openTable names and profiles the columns of s. loc may be nil.
func openTable(s rows.Source, loc *time.Location) (*table, error) {
	sampled, err := rows.OpenTable(s)
	if err != nil {
		return nil, err
	}
	t := &table{Table: sampled, local: loc, notation: stamp.Notation{Date1904: s.Date1904}}
	if loc != nil {
		t.notation.Zones = abbreviations(loc)
	}
	t.profileColumns()
	return t, nil
}

func (t *table) profileColumns() {
	t.columns = nil
	width := len(t.Header.Cells)
	for _, r := range t.Sample {
		width = max(width, len(r.Cells))
	}
	taken := map[string]bool{}
	for i := range width {
		name := strings.Join(strings.Fields(string(t.Header.Cell(i))), " ")
		c := &column{index: i, name: name, Heading: heading.Parse(name)}
		if name == "" || taken[c.Squashed] {
			c.name = "column " + strconv.Itoa(i+1)
		}
		taken[c.Squashed] = true
		c.profile(t)
		t.columns = append(t.columns, c)
	}
}

// find returns the column with that name or number, or nil.
func (t *table) find(name string) *column {
	name = strings.TrimSpace(name)
	squashed := heading.Parse(name).Squashed
	number, _ := strconv.Atoi(strings.TrimPrefix(squashed, "column"))
	found := t.firstColumn(
		func(c *column) bool { return c.name == name },
		func(c *column) bool { return c.Squashed == squashed && squashed != "" },
		func(c *column) bool { return c.index+1 == number },
	)
	if found == nil && squashed == "charger" {
		return t.word
	}
	return found
}

// firstColumn tries each test in turn and returns the first column to pass, or nil.
func (t *table) firstColumn(tests ...func(*column) bool) *column {
	for _, matches := range tests {
		if i := slices.IndexFunc(t.columns, matches); i >= 0 {
			return t.columns[i]
		}
	}
	return nil
}

func (t *table) noSuchColumn(name string, opt option) error {
	return opt.errorf("%s: there is no column %s; the columns are %s", opt, quote(name), columnNames(t.columns))
}

func columnNames(columns []*column) string {
	var names []string
	for _, c := range columns {
		if c.values > 0 || c.Squashed != "" {
			names = append(names, c.name)
		}
	}
	return quoteAll(names)
}

// share returns the part of a column's sampled values that pass a test.
func (t *table) share(c *column, passes func(cell []byte) bool) float64 {
	n := 0
	for _, r := range t.Sample {
		if cell := identity(r, c); cell != nil && passes(cell) {
			n++
		}
	}
	return float64(n) / float64(max(c.values, 1))
}

// distinctValues returns a column's sampled values, in order of first appearance.
func (t *table) distinctValues(c *column) []string {
	var values []string
	seen := map[string]bool{}
	for _, r := range t.Sample {
		if cell := identity(r, c); cell != nil && !seen[string(cell)] {
			seen[string(cell)] = true
			values = append(values, string(cell))
		}
	}
	return values
}
