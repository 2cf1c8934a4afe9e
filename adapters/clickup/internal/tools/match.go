package tools

import (
	"errors"
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/domain"
)

// errNoMatch is the cause of a name that [pick] does not know.
var errNoMatch = errors.New("no such name")

// handle is how something can be referred to. An alias is used only if no id or name matches.
type handle struct {
	id      api.ID
	name    string
	aliases []string
	// note helps a reader tell namesakes apart.
	note string
}

func named(n api.Named) handle { return handle{id: n.ID, name: n.Name} }

func (h handle) String() string {
	if h.id == "" {
		return h.name
	}
	return fmt.Sprintf("%s (%s)", h.name, strings.TrimPrefix(h.note+", id "+string(h.id), ", "))
}

// pick returns the one item that a reference means. If there is none, or several, it fails with the candidates.
func pick[T any](noun, reference string, all []T, describe func(T) handle) (none T, _ error) {
	same := func(name string) bool { return name != "" && fold(name) == fold(reference) }
	shown := domain.OneLine(reference, 60)
	for _, matches := range []func(handle) bool{
		func(h handle) bool { return same(string(h.id)) },
		func(h handle) bool { return same(h.name) },
		func(h handle) bool { return slices.ContainsFunc(h.aliases, same) },
	} {
		found := slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !matches(describe(item)) })
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return none, invalid("More than one %s matches %q. Give the id of one: %s.", noun, shown, candidates(found, describe))
		}
	}
	return none, domain.ErrNotFound.Withf("No %s matches %q. The choices are: %s.", noun, shown, candidates(all, describe)).Because(errNoMatch)
}

// fold evens out letter case, spacing, and the HTML escapes that ClickUp leaves in some names.
func fold(text string) string {
	return strings.ToLower(strings.Join(strings.Fields(html.UnescapeString(text)), " "))
}

func candidates[T any](items []T, describe func(T) handle) string {
	const most = 40
	if len(items) == 0 {
		return "none"
	}
	labels := each(items[:min(len(items), most)], func(item T) string { return domain.OneLine(describe(item).String(), 160) })
	if len(items) > most {
		labels = append(labels, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(labels, "; ")
}

// lookUp runs find on remembered replies and, if a name is unknown there, once more on fresh ones.
func lookUp[T any](s *session, find func(api.Client) (T, error)) (T, error) {
	found, err := find(s.api)
	if errors.Is(err, errNoMatch) {
		return find(s.api.Fresh())
	}
	return found, err
}
