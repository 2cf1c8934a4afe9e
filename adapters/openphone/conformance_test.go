package openphone_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/provider/providertest"
)

func TestConformance(t *testing.T) { providertest.Run(t, openphone.Provider(), nil) }
