package backend

// A Link is embedded in store.Store. Its method is promoted but not exported,
// so it adds nothing to the public API and only [Of] can call it.
type Link struct{ to Store }

// LinkTo returns a link that leads to s.
func LinkTo(s Store) Link { return Link{s} }

func (l Link) follow() Store { return l.to }

// Of returns the backend of a *store.Store.
func Of(s interface{ follow() Store }) Store { return s.follow() }
