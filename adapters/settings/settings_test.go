package settings_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/pflag"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/domain"
)

const secret = "hunter2"

type env map[string]string

func (e env) get(name string) string { return e[name] }

type config struct {
	TTL      time.Duration
	URL      string
	ReadOnly bool
	Ports    []int
	Key      domain.Secret
	Pin      int
}

func load(t *testing.T, set *settings.Set, args string, e env) (config, error) {
	t.Helper()
	var c config
	settings.Flag(set, &c.TTL, settings.Duration, "session-ttl", "1h", "", "JWT_EXPIRY")
	settings.Flag(set, &c.URL, settings.URL, "url", "", "")
	settings.Switch(set, &c.ReadOnly, "read-only", "")
	settings.List(set, &c.Ports, settings.Count, "port", "")
	settings.Secret(set, &c.Key, "KEY", "")
	settings.Variable(set, &c.Pin, settings.Count, "PIN", "")
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.Bind(flags)
	if err := flags.Parse(strings.Fields(args)); err != nil {
		t.Fatal(err)
	}
	err := set.Load(e.get)
	return c, err
}

func wantProblem(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if err == nil || strings.Contains(err.Error(), secret) {
		t.Fatalf("got %.200v, want an error without the secret", err)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("%q lacks %q", err, phrase)
		}
	}
}

func TestPrecedence(t *testing.T) {
	for name, c := range map[string]struct {
		args string
		env  env
		want config
	}{
		"fallback":             {"", nil, config{TTL: time.Hour}},
		"blank is unset":       {"", env{"GATEHOUSE_SESSION_TTL": " \r\n"}, config{TTL: time.Hour}},
		"alias":                {"", env{"JWT_EXPIRY": "60"}, config{TTL: time.Minute}},
		"variable over alias":  {"", env{"JWT_EXPIRY": "60", "GATEHOUSE_SESSION_TTL": bom + "1s\r"}, config{TTL: time.Second}},
		"flag over variable":   {"--session-ttl 1s", env{"GATEHOUSE_SESSION_TTL": "bad"}, config{TTL: time.Second}},
		"last flag":            {"--session-ttl 1m --session-ttl 1s", nil, config{TTL: time.Second}},
		"bare switch":          {"--read-only", nil, config{TTL: time.Hour, ReadOnly: true}},
		"switch in any case":   {"", env{"GATEHOUSE_READ_ONLY": "Yes"}, config{TTL: time.Hour, ReadOnly: true}},
		"switch turned off":    {"--read-only=false", env{"GATEHOUSE_READ_ONLY": "1"}, config{TTL: time.Hour}},
		"list from a variable": {"", env{"GATEHOUSE_PORT": "1, 2\n3,"}, config{TTL: time.Hour, Ports: []int{1, 2, 3}}},
		"flags replace a list": {"--port 1,2 --port 3", env{"GATEHOUSE_PORT": "9"}, config{TTL: time.Hour, Ports: []int{1, 2, 3}}},
		"secret":               {"", env{"KEY": secret + "\r\n"}, config{TTL: time.Hour, Key: secret}},
		"file beside a blank":  {"", env{"KEY": " ", "KEY_FILE": saved(t, secret)}, config{TTL: time.Hour, Key: secret}},
	} {
		got, err := load(t, new(settings.Set), c.args, c.env)
		if diff := cmp.Diff(c.want, got); diff != "" || err != nil {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestProblemsAreReportedTogether(t *testing.T) {
	var set settings.Set
	set.Check(func() error { return errors.New("a rule failed") })
	_, err := load(t, &set, "--session-ttl soon --port 1,x", env{"GATEHOUSE_READ_ONLY": "maybe", "PIN": secret})
	wantProblem(t, err, `--session-ttl "soon": use a duration`, `"x": use a whole number`,
		`GATEHOUSE_READ_ONLY="maybe": use true or false`, "PIN: use a whole number", "a rule failed")
	for name, want := range map[string]bool{"session-ttl": true, "PIN": true, "url": false, "KEY": false} {
		if set.Given(name) != want {
			t.Errorf("Given(%s) is not %t", name, want)
		}
	}
}

func TestSecretsInURLsAreNotShown(t *testing.T) {
	for _, url := range []string{
		"https://me:hunter2@host.example", "https://me:a?b@hunter2@host.example", "https://me:hunter2?@host.example",
		"https://host.example?key=hunter2", "https://host.example?user=me@mail.example&key=hunter2",
		"https://host.example#key=hunter2", "me:hunter2@host.example", "host.example/mcp?key=hunter2",
	} {
		t.Run(url, func(t *testing.T) {
			_, err := load(t, new(settings.Set), "--url "+url, nil)
			wantProblem(t, err, "--url")
			_, err = load(t, new(settings.Set), "", env{"GATEHOUSE_URL": url, "GATEHOUSE_PORT": "1," + url})
			wantProblem(t, err, "GATEHOUSE_URL", "GATEHOUSE_PORT")
		})
	}
}

func parses[T comparable](t *testing.T, parse settings.Parser[T], good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); got != want || err != nil {
			t.Errorf("%q gave %v, %v, want %v", text, got, err, want)
		}
	}
	for _, text := range bad {
		if got, err := parse(text); err == nil {
			t.Errorf("%q was accepted as %v", text, got)
		}
	}
}

func TestParsers(t *testing.T) {
	parses(t, settings.Count, map[string]int{"0": 0, "500": 500}, "-1", "1.5", "1,000")
	parses(t, settings.Duration, map[string]time.Duration{
		"0": 0, "90": 90 * time.Second, "1H 30m": 90 * time.Minute, "1.5d": 36 * time.Hour,
	}, "-1s", "-1", "d", "nan", "inf", "99999d", "1w")
	parses(t, settings.URL, map[string]string{
		"HTTPS://API.Example/V1/": "https://api.example/V1", "http://[::1]:80/": "http://[::1]:80",
	}, "api.example", "http://api.example", "ftp://api.example", "https://", "https://api.example/?")
}
