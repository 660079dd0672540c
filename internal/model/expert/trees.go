package expert

import (
	"libpalc/internal/base/codec"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/partition"
)

// trees is the posterior over partitions with a GP in each region, for responses that jump or change character.
type trees struct{ found *partition.Auto }

func (t *trees) Learn(team *work.Team, lesson Lesson) Expert {
	if !lesson.Search {
		return t
	}
	earlier := t.found
	if lesson.Forget {
		earlier = nil
	}
	return &trees{partition.Search(team, lesson.Data, lesson.Settings.Settings, earlier)}
}

func (t *trees) Model(team *work.Team, settings Settings, data gp.Data) partition.Model {
	t.found.Restore(team, data, settings.Settings)
	return t.found.Model(team, data)
}

func (t *trees) Transfer(c *codec.Codec) {
	codec.Optional(c, &t.found, func(found *partition.Auto) { found.Transfer(c) })
}
