package sandbox

import "time"

// The sample accounts' API keys.
const (
	AliceKey = "sandbox-openphone-key-alice"
	BobKey   = "sandbox-openphone-key-bob"
)

const sampleCredit = 10_000

// sampleWorkspaces gives Alice two numbers and the Business plan, and Bob one number and neither summaries nor transcripts.
func sampleWorkspaces(now time.Time) map[string]*Workspace {
	ago := func(hours time.Duration) time.Time { return now.UTC().Truncate(time.Second).Add(-hours * time.Hour) }
	return map[string]*Workspace{"alice": aliceWorkspace(ago), "bob": bobWorkspace(ago)}
}

func aliceWorkspace(ago func(hours time.Duration) time.Time) *Workspace {
	const customer, supplier = "+14155550123", "+12125550188"
	support := &Number{ID: "PNalice1", Name: "Support", PhoneNumber: "+14155550100"}
	sales := &Number{ID: "PNalice2", Name: "Sales", PhoneNumber: "+14155550101"}
	w := &Workspace{
		ID: "ORalice", Name: "Alice's Sample Shop", Keys: []string{AliceKey}, Credit: sampleCredit, BusinessPlan: true,
		Numbers: []*Number{support, sales},
		Users: []*User{
			{ID: "USalice1", Email: "alice@example.com", FirstName: "Alice", LastName: "Sample", Role: "owner"},
			{ID: "USalice2", Email: "carol@example.com", FirstName: "Carol", LastName: "Sample", Role: "member"},
		},
	}
	w.AddIncoming(support, customer, "Is my order ready?", ago(50))
	w.AddOutgoing(support, []string{customer}, "Almost. We will text you when it ships.", ago(49))
	w.AddIncoming(support, "72345", "Your sample code is 000000.", ago(30))
	w.AddOutgoing(sales, []string{supplier}, "Could you quote for 200 boxes?", ago(26))
	w.AddIncoming(support, customer, "Any news?", ago(5))

	quote := w.AddCall(sales, supplier, "outgoing", "completed", ago(25))
	quote.Summary = []string{"The supplier quoted for 200 boxes.", "Confirm the order by Friday."}
	w.AddRecording(quote, "What would 200 boxes cost?", "Ninety cents each, if you confirm by Friday.")
	w.AddCall(support, customer, "incoming", "missed", ago(3)).Voicemail = "Hello, this is Dana. Please call me about my order."

	w.AddContact(&Contact{FirstName: "Dana", LastName: "Example", Company: "Example Bakery", Role: "Owner", Properties: []*Property{
		{Type: "phone-number", Name: "Mobile", Value: customer},
		{Type: "email", Name: "Work", Value: "dana@example.com"},
		{Type: "multi-select", Name: "Tags", Value: []string{"wholesale"}},
	}})
	w.AddContact(&Contact{FirstName: "José", LastName: "Muestra", Company: "Sample Boxes", Source: "hubspot", Integrated: true, Properties: []*Property{
		{Type: "phone-number", Name: "Work", Value: supplier},
	}})
	w.AddTask(&Task{Title: "Call Dana back", Description: "About her order.", ConversationID: w.Conversations[0].ID, AssignedTo: "USalice2"})
	return w
}

func bobWorkspace(ago func(hours time.Duration) time.Time) *Workspace {
	const customer = "+13125550142"
	main := &Number{ID: "PNbob1", Name: "Main", PhoneNumber: "+13125550100"}
	w := &Workspace{
		ID: "ORbob", Name: "Bob's Sample Garage", Keys: []string{BobKey}, Credit: sampleCredit,
		Numbers: []*Number{main},
		Users:   []*User{{ID: "USbob1", Email: "bob@example.com", FirstName: "Bob", LastName: "Sample", Role: "owner"}},
	}
	w.AddIncoming(main, customer, "When can I pick up the van?", ago(4))
	w.AddRecording(w.AddCall(main, customer, "outgoing", "completed", ago(3)), "The van is ready.")
	return w
}
