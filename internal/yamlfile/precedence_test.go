package yamlfile

import "testing"

func TestASettingThatSwitchesAKindDropsOnlyTheFilesKeys(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		sets []string
		ok   bool
	}{
		"the file's key":   {"{kind: round, radius: 2}", []string{"kind=square"}, true},
		"a setting's key":  {"{kind: round}", []string{"radius=2", "kind=square"}, false},
		"nothing switched": {"{kind: square, radius: 2}", nil, false},
		"a null":           {"{kind: square, radius: null}", nil, true},
	} {
		doc, err := Parse("shape.yaml", []byte(c.text))
		for _, set := range c.sets {
			if err == nil {
				doc, err = doc.Set(set)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
		var shape struct {
			Kind   string `json:"kind" oneof:"round square" switchable:"true"`
			Radius int    `json:"radius" kinds:"round=1" max:"9"`
		}
		if err := doc.Decode(&shape); (err == nil) != c.ok {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAKeyWithNothingAfterItInheritsAndANullDoesNot(t *testing.T) {
	lower, _ := Parse("lower.yaml", []byte("a: 1"))
	for text, want := range map[string]bool{"a:": true, "a: null": false, "a: ~": false} {
		if upper, err := Parse("upper.yaml", []byte(text)); err != nil || upper.Over(lower).Has("a") != want {
			t.Errorf("%q: %v", text, err)
		}
	}
}
