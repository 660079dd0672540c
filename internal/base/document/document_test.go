package document

import (
	"testing"

	"libpalc/internal/testkit"
)

func TestDamageIsLocated(t *testing.T) {
	var content struct {
		Format  string
		Version int
		X       []float64
		Y       Gappy
	}
	read := func(rest string) error {
		return Format{Name: "f", Noun: "form", Version: 1}.Read([]byte("{\"format\": \"f\", \"version\": 1,\n"+rest),
			&content)
	}
	testkit.Must(t, read(`"y": [null, 2]}`))
	testkit.Equal(t, "y", string(Compact(content.Y)), "[null,2]")
	testkit.Refused(t, read(`"x": [1, null]}`), `line 2, at the key "x": null`)
	testkit.Refused(t, read(`"z": 1}`), `"z": the key is unknown`)
	testkit.Refused(t, read(`"x": [1`), "cut short")
	testkit.Refused(t, read(`"version": 2}`), "newer")
}
