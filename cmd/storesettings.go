package cmd

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
)

const keysVariable = "GATEHOUSE_KEYS"

// storeSettings find a deployment's store. The server and the admin commands share them.
type storeSettings struct {
	provider    provider.Definition
	dataDir     string
	databaseURL domain.Secret
	keys        storage.Keys
}

func (s *storeSettings) declare(set *settings.Set, p Program) {
	var only string
	if len(p.Providers) == 1 {
		only = p.Providers[0].Name
	}
	settings.Flag(set, &s.provider, p.findProvider, "provider", only, "who signs people in: "+p.providerNames())
	settings.Flag(set, &s.dataDir, settings.Text, "data-dir", "", "folder for the SQLite store and its key (default: per user and provider)")
	settings.Variable(set, &s.databaseURL, storage.ParseDatabaseURL, "GATEHOUSE_DATABASE_URL", "PostgreSQL connection string, in place of SQLite")
	settings.Variable(set, &s.keys, storage.ParseKeys, keysVariable, "comma-separated master keys; the first seals (default: generated in --data-dir)")
	set.Check(func() error {
		if s.databaseURL != "" && !set.Given(keysVariable) {
			return fmt.Errorf(`GATEHOUSE_DATABASE_URL needs %s; make a key with "gatehouse keys generate", and give it to every replica`, keysVariable)
		}
		return nil
	})
}

func (s *storeSettings) options(getenv func(string) string) (storage.Options, error) {
	opts := storage.Options{Provider: s.provider.Name, DatabaseURL: s.databaseURL, DataDir: s.dataDir}
	if s.keys != nil {
		// Reading them again lets a running server see a key that was added to their file.
		opts.Keys = func() (storage.Keys, error) {
			text, err := settings.Lookup(getenv, keysVariable)
			if err != nil {
				return nil, err
			}
			return storage.ParseKeys(text)
		}
	}
	if opts.DatabaseURL != "" || opts.DataDir != "" {
		return opts, nil
	}
	root, err := dataRoot(getenv)
	opts.DataDir = filepath.Join(root, s.provider.Name)
	return opts, err
}

// dataRoot returns the folder that holds this user's default store for each provider.
func dataRoot(getenv func(string) string) (string, error) {
	base, home := getenv("XDG_DATA_HOME"), getenv("HOME")
	switch {
	case filepath.IsAbs(base):
	case runtime.GOOS == "windows" && getenv("LOCALAPPDATA") != "":
		base = getenv("LOCALAPPDATA")
	case home == "":
		return "", errors.New("there is no home folder to keep the store in; set --data-dir")
	case runtime.GOOS == "darwin":
		base = filepath.Join(home, "Library", "Application Support")
	default:
		base = filepath.Join(home, ".local", "share")
	}
	return filepath.Join(base, "gatehouse"), nil
}
