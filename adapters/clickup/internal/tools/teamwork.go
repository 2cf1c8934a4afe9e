package tools

// teamworkTools are those for what surrounds tasks: people, places, comments, time, docs and chat.
func teamworkTools() []tool {
	return nil
}
