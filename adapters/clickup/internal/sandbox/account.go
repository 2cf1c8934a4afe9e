package sandbox

import (
	"fmt"
	"strconv"
	"strings"
)

// account is a person who can sign in, and everything that they can see.
type account struct {
	name, personalToken string
	me                  *person
	people              []*person
	places              []*place
	tasks               []*task
	fields              []*field
	lastID              int64
	teamwork
}

func (a *account) nextID() int64 {
	a.lastID++
	return a.lastID
}

type person struct {
	id                      int64
	name, email, role, zone string
}

// person returns nil if there is no such person.
func (a *account) person(id int64) *person {
	return first(a.people, func(p *person) bool { return p.id == id })
}

func (p *person) render() object {
	if p == nil {
		return nil
	}
	return object{
		"id": p.id, "username": orNull(p.name), "email": p.email, "color": "#7b68ee", "initials": strings.ToUpper(p.email[:2]),
		"profilePicture": fmt.Sprintf("https://attachments.clickup.example/profilePictures/%d_kQz.jpg", p.id),
	}
}

func (c *call) getUser() any {
	user := c.me.render()
	user["timezone"], user["week_start_day"] = c.me.zone, 1
	return object{"user": user}
}

func (c *call) listTeams() any {
	members := each(c.people, func(p *person) object {
		user := p.render()
		user["role_key"], user["last_active"] = p.role, strconv.FormatInt(now(), 10)
		return object{"user": user}
	})
	return object{"teams": each(c.children(nil, team), func(p *place) object {
		return object{"id": p.id, "name": p.name, "color": "#536cfe", "avatar": nil, "members": members}
	})}
}
