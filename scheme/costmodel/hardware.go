package costmodel

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/scheme"
)

// HardwareWarnings returns a sentence for each of a scheme's own times that is for none of the named
// hardware profiles. Such a time is no error, since another workload may have a profile file for it.
func HardwareWarnings(s scheme.Scheme, profiles []string) (warnings []string) {
	timed, ok := s.(scheme.Timed)
	if !ok {
		return nil
	}
	var known []string
	for _, name := range profiles {
		if name = strings.ToLower(name); !slices.Contains(known, name) {
			known = append(known, name)
		}
	}
	for i, t := range timed.Times() {
		if t.Hardware != "" && !slices.Contains(known, strings.ToLower(t.Hardware)) {
			warnings = append(warnings, fmt.Sprintf("scheme %s: times.%d.hardware: this time for %s is unused without a profile called %s; %s",
				s.Info().Name, i, t.Op, yamlfile.Quote(t.Hardware), yamlfile.Suggest(t.Hardware, known)))
		}
	}
	return warnings
}
