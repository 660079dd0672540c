//go:build ablate

package tuning

import (
	"encoding/json"
	"os"
	"strings"
)

// PALC_TUNING holds changes to Default, as JSON.
func init() {
	if changes := os.Getenv("PALC_TUNING"); changes != "" {
		decoder := json.NewDecoder(strings.NewReader(changes))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&Default); err != nil {
			panic(err)
		}
	}
}
