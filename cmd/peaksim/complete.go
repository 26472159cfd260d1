package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim"
	"github.com/peaksim/peaksim/workloads"
)

// addCompletions gives shell completion to cmd and the commands below it. It goes
// by a flag's name, and by the argument's name in the command's usage line.
func addCompletions(cmd *cobra.Command) {
	for name, complete := range map[string]cobra.CompletionFunc{
		"engine": completeEngine,
		"scheme": completeScheme,
		"set":    completeSet,
		"vary":   completeVary,
		"svg":    completeChart,
	} {
		if cmd.Flags().Lookup(name) != nil {
			_ = cmd.RegisterFlagCompletionFunc(name, complete) // the flag exists
		}
	}
	if usage := strings.Fields(cmd.Use); len(usage) > 1 {
		cmd.ValidArgsFunction = map[string]cobra.CompletionFunc{
			"WORKLOAD":             firstArgument(completeWorkload),
			"WORKLOAD|SCHEME-FILE": firstArgument(completeWorkload),
			"WORKLOAD...":          completeWorkload,
			"[PRESET|scheme]":      firstArgument(completePreset),
			"DIR":                  firstArgument(completeFolder),
			"DIR...":               completeFolder,
		}[usage[1]]
	}
	for _, sub := range cmd.Commands() {
		addCompletions(sub)
	}
}

func firstArgument(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return offer("", typed, nil)
		}
		return complete(cmd, args, typed)
	}
}

// offer returns the candidates that complete typed, each after head. A candidate
// may end in a tab and its description.
func offer(head, typed string, candidates []string) (matches []string, directive cobra.ShellCompDirective) {
	directive = cobra.ShellCompDirectiveNoFileComp
	for _, c := range candidates {
		word, _, _ := strings.Cut(head+c, "\t")
		if !strings.HasPrefix(word, typed) {
			continue
		}
		matches = append(matches, head+c)
		if strings.HasSuffix(word, "=") || os.IsPathSeparator(word[len(word)-1]) {
			directive |= cobra.ShellCompDirectiveNoSpace
		}
	}
	return matches, directive
}

// yamlFiles lists the folders and the YAML and JSON files in the folder of a
// half-typed path. A shell lists files itself only where nothing else is offered.
func yamlFiles(typed string) (paths []string) {
	dir, base := filepath.Split(typed)
	entries, _ := os.ReadDir(filepath.Clean(dir)) // none, if there is no such folder
	for _, entry := range entries {
		path := dir + entry.Name()
		info, err := os.Stat(path)
		switch {
		case err != nil, base == "" && strings.HasPrefix(entry.Name(), "."):
		case info.IsDir():
			paths = append(paths, path+string(filepath.Separator))
		case slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(path))):
			paths = append(paths, path)
		}
	}
	return paths
}

// cutLastItem divides a comma-separated list before its last item.
func cutLastItem(list string) (head, last string) {
	i := strings.LastIndex(list, ",") + 1
	return list[:i], list[i:]
}

func presetNames() (names []string) {
	for _, p := range workloads.Presets() {
		names = append(names, p.Name+"\t"+p.Summary)
	}
	return names
}

func completePreset(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	return offer("", typed, presetNames())
}

func completeWorkload(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	matches, directive := offer("", typed, append(presetNames(), yamlFiles(typed)...))
	if len(matches) == 0 {
		directive = cobra.ShellCompDirectiveDefault // the shell also knows ~ and variables
	}
	return matches, directive
}

func completeFolder(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

func completeEngine(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	return offer("", typed, []string{string(sim.Libp2p), string(sim.Model), string(sim.Live)})
}

func completeScheme(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var names []string
	for _, s := range sim.Schemes() {
		names = append(names, s.Info().Name+"\t"+s.Info().Summary)
	}
	head, last := "", typed
	if cmd.Flags().Lookup("scheme").Value.Type() != "string" { // the flag takes several
		head, last = cutLastItem(typed)
		names = append(names, "all")
	}
	return offer(head, typed, append(names, yamlFiles(last)...))
}

// typedWorkload returns the workload on the command line, whose lists decide
// which keys there are. If there is none yet, a preset stands in.
func typedWorkload(args []string) (*workloads.Workload, error) {
	if len(args) > 0 {
		if w, err := workloads.Load(args[0]); err == nil {
			return w, nil
		}
	}
	return workloads.Load("after-work")
}

// completeSet completes KEY=VALUE, and KEY=VALUE,VALUE.
func completeSet(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	var candidates []string
	if key, values, ok := strings.Cut(typed, "="); ok {
		head, last := cutLastItem(values)
		if strings.HasSuffix(key, ".hardware") {
			candidates = append(hardware.Names(), yamlFiles(last)...)
		}
		return offer(key+"="+head, typed, candidates)
	}
	w, err := typedWorkload(args)
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	for _, k := range yamlfile.Keys(w) {
		candidates = append(candidates, k.Path+"=")
	}
	return offer("", typed, candidates)
}

// completeVary completes a sweep's KEY=VALUES, or the numeric key of a plan.
func completeVary(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if cmd.Name() == "sweep" {
		matches, directive := completeSet(cmd, args, typed)
		return slices.DeleteFunc(matches, func(key string) bool { // a sweep cannot vary these
			return strings.HasPrefix(key, "schemes.") || strings.HasPrefix(key, "slo.")
		}), directive
	}
	w, err := typedWorkload(args)
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	var keys []string
	for _, n := range w.Numbers() {
		keys = append(keys, n.Key)
	}
	return offer("", typed, keys)
}

func completeChart(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return offer("", typed, nil)
	}
	report, err := results.OpenReport(args[0])
	if err != nil {
		return offer("", typed, nil)
	}
	return offer("", typed, report.Charts())
}
