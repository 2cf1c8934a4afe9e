package cmd

import (
	"io"
	"io/fs"
	"os"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/gatehouse/gatehouse/domain"
)

// Each second, the log takes this many entries with one message, and then one in thinLogTo.
const (
	logBurst  = 20
	thinLogTo = 1000
)

func newLogger(p Program, s *serveSettings) *zap.Logger { return loggerTo(p.Stderr, s.logLevel) }

// loggerTo writes JSON lines, or plain ones to a terminal.
func loggerTo(w io.Writer, level zapcore.Level) *zap.Logger {
	config := zap.NewProductionEncoderConfig()
	config.EncodeTime = zapcore.RFC3339TimeEncoder
	encoder := zapcore.NewJSONEncoder(config)
	if file, ok := w.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode()&fs.ModeCharDevice != 0 {
			encoder = zapcore.NewConsoleEncoder(config)
		}
	}
	core := zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), level)
	return zap.New(zapcore.NewSamplerWithOptions(core, time.Second, logBurst, thinLogTo))
}

// logEvent repeats an audit event in the log, together with the cause that the audit log leaves out.
func logEvent(log *zap.Logger, event domain.Event) {
	level, details := zap.InfoLevel, event.Details
	switch outcome := domain.Kind(details.Outcome); {
	case outcome == domain.ErrInternal:
		level = zap.ErrorLevel
	case outcome.Outage() || event.Type == domain.EventTokenReused || event.Type == domain.EventToolsetProblem:
		level = zap.WarnLevel
	case event.Type == domain.EventToolCall:
		level = zap.DebugLevel
	}
	entry := log.Check(level, string(event.Type))
	if entry == nil {
		return
	}
	fields := []zap.Field{zap.Error(event.Cause)}
	for _, field := range []zap.Field{
		zap.String("user", event.UserID), zap.String("client", event.ClientID), zap.String("client_name", details.ClientName), zap.String("ip", event.IP),
		zap.String("step", string(details.Step)), zap.String("tool", details.Tool), zap.String("outcome", details.Outcome), zap.String("reason", details.Reason),
	} {
		if field.String != "" {
			fields = append(fields, field)
		}
	}
	entry.Write(fields...)
}
