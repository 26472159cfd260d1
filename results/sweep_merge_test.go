package results

import (
	"fmt"
	"strings"
	"testing"
)

func TestShardsMergeOnlyIfEachCellIsThereOnce(t *testing.T) {
	reseeded, longer := fourCells(), fourCells()
	reseeded.Fingerprint, reseeded.Seed, longer.Replications = "g", 9, 3
	even, odd := shardRun(t, fourCells(), Shard{0, 2}), shardRun(t, fourCells(), Shard{1, 2}).Path()
	foreign, larger := shardRun(t, reseeded, Shard{8, 9}).Path(), shardRun(t, longer, Shard{8, 9}).Path()
	for want, paths := range map[string][]string{
		"no folder to merge": nil,
		"cannot merge. missing: 2 cells of shard 0/2 (or 2/2); the command that ran it resumes where it stopped": {odd},
		"cannot merge. duplicate: 2 cells of shard 1/2, in both " + odd + " and " + odd:                          {even.Path(), odd, odd},
		"cannot merge. foreign: " + foreign + " was made from other inputs than " + odd + " (the seed differs)":  {odd, even.Path(), foreign},
		"cannot merge. foreign: " + larger + " was made from other inputs than " + odd + " (the number of replications differs)": {
			odd, even.Path(), larger,
		},
	} {
		_, err := Gather(paths...)
		sameText(t, fmt.Sprint(err), want)
	}
	m, err := Gather(odd, even.Path())
	mustWork(t, err)
	s, err := m.Into(even)
	mustWork(t, err)
	sameSeries(t, "requests", s.Rows, func(r Row) float64 { return r.figure("requests").Mean }, 0.5, 2.5)
	sameText(t, fmt.Sprint(s.Done, s.Partial, names(t, even.Path())), "4 false [cells report.html shards sweep.csv sweep.json]")
}

func TestAtMostTwentyShardsAreNamed(t *testing.T) {
	sameText(t, describe([]int{2, 4, 5}, 0), "3 cells")
	sameText(t, describe([]int{2, 4, 5}, 3), "3 cells of shard 1/3, shard 2/3")
	var cells []int
	var shards []string
	for n := 1; n <= 20; n++ {
		cells, shards = append(cells, n), append(shards, fmt.Sprintf("shard %d/30", n))
	}
	sameText(t, describe(cells, 30), "20 cells of "+strings.Join(shards, ", "))
	sameText(t, describe(append(cells, 21), 30), "21 cells of "+strings.Join(shards, ", ")+", and 1 more")
}
