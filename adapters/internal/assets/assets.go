// Package assets holds the style sheet, script and icon of the pages, so that a page needs nothing from elsewhere.
package assets

import (
	"embed"
	"net/http"
	"path"
)

// Prefix is the path under which [Serve] is mounted.
const Prefix = "/assets/"

//go:embed *.css *.js *.svg
var files embed.FS

// Serve answers with the file that the path's last element names.
func Serve(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "public, max-age=300")
	http.ServeFileFS(w, r, files, path.Base(r.URL.Path))
}
