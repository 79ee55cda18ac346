package command

import (
	"errors"
	"fmt"
	"testing"
)

func TestMessageGivesEachLineOnce(t *testing.T) {
	full := errors.New("write s/1.sst: no space left on device")
	other := errors.New("close s: input/output error")
	for _, c := range []struct {
		err  error
		want string
	}{
		{errors.Join(full, full, full), full.Error()},
		{fmt.Errorf("commit: %w", errors.Join(full, full)), "commit: " + full.Error()},
		{errors.Join(full, other, full), full.Error() + "\n" + other.Error()},
	} {
		if got := message(c.err); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
