// Package ports declares what the use cases need from the outside world.
//
// [IdentityProvider], [TokenVault] and [MCPToolset] are the three that a new adapter most often fills;
// package porttest checks an adapter against their contracts.
//
// Every implementation is safe for concurrent use and returns when its context ends. Failures are
// [domain.Error] values of the kinds that each method names. Any method that reaches a store or a vendor
// may also fail with [domain.ErrUnavailable], [domain.ErrTimeout] or [domain.ErrRateLimited].
//
// A port never gains a method. It grows by a new interface that an adapter may also implement.
package ports

//go:generate go tool mockgen -source=identity.go -destination=mocks/identity.go -package=mocks
//go:generate go tool mockgen -source=vault.go -destination=mocks/vault.go -package=mocks
//go:generate go tool mockgen -source=toolset.go -destination=mocks/toolset.go -package=mocks
//go:generate go tool mockgen -source=store.go -destination=mocks/store.go -package=mocks
//go:generate go tool mockgen -source=document.go -destination=mocks/document.go -package=mocks
