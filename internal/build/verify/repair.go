package verify

import (
	"fmt"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/part"
)

// A repair sorts the live pieces of a damaged segment again, as if they were added. It
// reads the primary parts alone, so damage to any other does not matter.

// repairable reports whether all primary parts of a segment can be relied on.
func repairable(audit *part.Audit) bool {
	for _, spec := range part.All {
		if spec.Primary != nil && !spec.Primary.Usable(audit) {
			return false
		}
	}
	return true
}

// WhyNotRepairable names the damage that stands in the way of a repair, if any.
func WhyNotRepairable(settings codec.Settings, all []Damage) error {
	fatal := slices.DeleteFunc(slices.Clone(all), func(d Damage) bool { return d.Repairable })
	if len(fatal) == 0 {
		return nil
	}
	if settings.NoText {
		return fmt.Errorf("cannot repair a store that keeps no text: %w", fatal[0].Cause)
	}
	for _, spec := range part.All {
		for _, d := range fatal {
			if d.Part == spec.ID && spec.Primary != nil {
				return fmt.Errorf("cannot repair segment %d, because its %s is damaged: %w", d.Segment, spec.Primary.Holds, d.Cause)
			}
		}
	}
	return fmt.Errorf("cannot repair: %w", fatal[0].Cause)
}
