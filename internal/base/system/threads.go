package system

import (
	"os"
	"runtime"
	"strconv"
	"strings"
)

// grants are the variables by which a queue or a user says how many cores a job may use.
var grants = []string{"OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK", "NCPUS", "NSLOTS", "LSB_DJOB_NUMPROC"}

// Cores returns how many the process may use: those of its affinity and its control group, or fewer if a variable says
// so.
func Cores() int {
	cores := runtime.GOMAXPROCS(0)
	for _, name := range grants {
		first, _, _ := strings.Cut(os.Getenv(name), ",")
		if granted, err := strconv.Atoi(strings.TrimSpace(first)); err == nil && granted > 0 {
			cores = min(cores, granted)
		}
	}
	return cores
}
