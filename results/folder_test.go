package results

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func saved(t *testing.T, s result) string {
	t.Helper()
	f, err := Claim(t.TempDir(), false)
	if err != nil {
		t.Fatal(err)
	}
	if err := s.Save(f); err != nil {
		t.Fatal(err)
	}
	return f.Path()
}

type result interface{ Save(*Folder) error }

func read(t *testing.T, dir, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func names(t *testing.T, dir string) []string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

func TestTimeSeriesHasARowASecond(t *testing.T) {
	rows := strings.Split(strings.TrimSpace(read(t, saved(t, sample()), "timeseries.csv")), "\n")
	if want := "zhang,protocol,2,18:00:02,0,0,97,0,0,0,0.5,1,1.5,3,49,97"; len(rows) != 11 || rows[3] != want {
		t.Errorf("%d rows, the fourth %q, want %q", len(rows), rows[3], want)
	}
}

func TestResultsAreNeverReplacedUnasked(t *testing.T) {
	dir := t.TempDir()
	first, err1 := Claim(dir, false)
	second, err2 := Claim(dir, false)
	if err := errors.Join(err1, err2, sample().Save(first)); err != nil {
		t.Fatal(err)
	}
	if err := sample().Save(second); !errors.Is(err, ErrOccupied) {
		t.Errorf("a run that ended later saved over the first: %v", err)
	}
	if _, err := Claim(dir, false); !errors.Is(err, ErrOccupied) {
		t.Errorf("claiming a used folder: %v", err)
	}
}

func TestANameCannotLeaveTheParentFolder(t *testing.T) {
	parent := t.TempDir()
	for range 3 {
		if _, err := ClaimNew(parent, "../../Åse's depot"); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := names(t, parent), []string{"Åse-s-depot", "Åse-s-depot-2", "Åse-s-depot-3"}; !slices.Equal(got, want) {
		t.Errorf("folders %q, want %q", got, want)
	}
}

func TestReleaseRemovesOnlyTheEmptyFoldersThatWereMadeForTheResults(t *testing.T) {
	for _, claim := range []func(parent string) (*Folder, error){
		func(parent string) (*Folder, error) { return Claim(filepath.Join(parent, "a", "b"), false) },
		func(parent string) (*Folder, error) { return ClaimNew(filepath.Join(parent, "a", "b"), "c") },
		func(parent string) (*Folder, error) { return Claim(parent, false) },
	} {
		parent := t.TempDir()
		f, err := claim(parent)
		mustWork(t, err)
		f.Release()
		sameValue(t, "what is left", strings.Join(names(t, parent), " "), "")
	}
}

func TestJSONIsIndentedAndKeepsAnSLOReadable(t *testing.T) {
	var text strings.Builder
	mustWork(t, (&Plans{AddedSLO: "failed < 1%"}).WriteJSON(&text))
	if !strings.Contains(text.String(), "\n  \"added_slo\": \"failed < 1%\",\n") {
		t.Error(text.String())
	}
}

func TestAnOpenedReportKnowsWhetherItsWorkWasInterrupted(t *testing.T) {
	for _, partial := range []bool{false, true} {
		s := sample()
		s.Partial = partial
		report, err := OpenReport(saved(t, s))
		mustWork(t, err)
		sameValue(t, "partial", report.Partial(), partial)
	}
}
