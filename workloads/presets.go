package workloads

import (
	"embed"
	"path"
	"strings"
)

//go:embed presets/*.yaml
var presetFiles embed.FS

// A Preset is a workload that is built in.
type Preset struct {
	Name    string
	Summary string // its first comment line
	Text    string // the commented file
}

// Presets returns the built-in workloads, in order of name.
func Presets() []Preset {
	// Reading what was embedded cannot fail.
	entries, _ := presetFiles.ReadDir("presets")
	presets := make([]Preset, len(entries))
	for i, entry := range entries {
		text, _ := presetFiles.ReadFile(path.Join("presets", entry.Name()))
		presets[i] = Preset{Name: strings.TrimSuffix(entry.Name(), ".yaml"), Text: string(text)}
		for line := range strings.Lines(string(text)) {
			if comment, ok := strings.CutPrefix(line, "#"); ok {
				presets[i].Summary = strings.TrimSpace(comment)
				break
			}
		}
	}
	return presets
}

// presetCalled returns the preset of that name, or else the names of all.
func presetCalled(name string) (_ *Preset, names []string) {
	for _, p := range Presets() {
		if strings.EqualFold(p.Name, name) {
			return &p, nil
		}
		names = append(names, p.Name)
	}
	return nil, names
}
