package clerk_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/adapters/provider/providertest"
)

func TestConformance(t *testing.T) { providertest.Run(t, clerk.Provider(), nil) }
