package clickup_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/provider/providertest"
)

func TestConformanceWithOAuth(t *testing.T) { providertest.Run(t, clickup.Provider(), nil) }

func TestConformanceWithAPersonalToken(t *testing.T) {
	providertest.Run(t, clickup.Provider(), map[string]string{"CLICKUP_CLIENT_ID": "", "CLICKUP_CLIENT_SECRET": ""})
}
