package domain

// ProviderInfo is what the pages say about a provider.
type ProviderInfo struct {
	// Title is the vendor's name as people know it.
	Title string
	// Reads and Writes each finish the sentence "The application will be able to…", starting with
	// a capital: "See your tasks". Writes is empty when the provider has no write tools.
	Reads  string
	Writes string
}

// SecretPrompt describes the secret that a person is asked to paste.
type SecretPrompt struct {
	// Label names it, such as "API key".
	Label string
	// Help says where to find it.
	Help string
}

// Handshake holds the one-time values that tie a provider's callback to the sign-in that asked for it.
// A provider uses those that its vendor supports.
type Handshake struct {
	State    Secret
	Nonce    Secret
	Verifier Secret // for PKCE
}

// NewHandshake returns fresh random values.
func NewHandshake() Handshake {
	return Handshake{State: NewSecret(), Nonce: NewSecret(), Verifier: NewSecret()}
}

// ExternalAccess is what a valid token from an external issuer allows.
type ExternalAccess struct {
	Identity Identity
	// Partial is true when an outage left Identity with only what the token itself says.
	Partial  bool
	ClientID string
	Scope    Scope
}
