package system

import (
	"testing"
	"testing/fstest"
)

func TestLimitsAreReadFromBothVersionsOfControlGroups(t *testing.T) {
	for _, files := range []map[string]string{{
		"proc/self/cgroup":                  "0::/job/step\n",
		"sys/fs/cgroup/job/step/memory.max": "max\n",
		"sys/fs/cgroup/job/memory.max":      "1000\n",
		"sys/fs/cgroup/job/memory.current":  "900\n",
		"sys/fs/cgroup/job/memory.stat":     "anon 700\ninactive_file 200\n",
	}, {
		"proc/self/cgroup":                               "5:cpu:/\n4:memory:/job\n",
		"sys/fs/cgroup/memory/memory.limit_in_bytes":     "9223372036854771712\n",
		"sys/fs/cgroup/memory/job/memory.limit_in_bytes": "1000\n",
		"sys/fs/cgroup/memory/job/memory.usage_in_bytes": "900\n",
		"sys/fs/cgroup/memory/job/memory.stat":           "active_file 50\ntotal_active_file 200\n",
	}} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if groups := limitedGroups(root); len(groups) != 1 || groups[0].spare(root) != 300 {
			t.Errorf("found %v, want one group with 300 bytes to spare", groups)
		}
	}
}
