package oracle

import "context"

// A Countdown is a context whose Err reports a cancellation once it has been called Left times. It is
// not safe for concurrent use.
type Countdown struct {
	context.Context
	Left int
}

func (c *Countdown) Err() error {
	if c.Left--; c.Left < 0 {
		return context.Canceled
	}
	return nil
}
