// An OCPP 1.6 central system on ocpp-go, at the port given as its argument. The library
// listens on every interface, so run it in a network namespace.
package main

import (
	"flag"
	"log"
	"strconv"
	"sync/atomic"
	"time"

	ocpp16 "github.com/lorenzodonini/ocpp-go/ocpp1.6"
	"github.com/lorenzodonini/ocpp-go/ocpp1.6/core"
	"github.com/lorenzodonini/ocpp-go/ocpp1.6/types"
	"golang.org/x/time/rate"
)

var (
	poolSize    = flag.Int("pool", 0, "how many queries run at once; with 0 calls make none")
	queryTime   = flag.Duration("query", 0, "how long a query takes")
	bootRate    = flag.Int("boot-rate", 0, "boots past so many a second are told Pending")
	bootsAtOnce = flag.Int64("boots-at-once", 0, "so are those that come while so many are under way")
)

type handler struct {
	pool                  chan struct{}
	boots                 *rate.Limiter
	booting, transactions atomic.Int64
}

func main() {
	flag.Parse()
	port, err := strconv.Atoi(flag.Arg(0))
	if err != nil {
		log.Fatal("give the port")
	}
	system := ocpp16.NewCentralSystem(nil, nil)
	system.SetCoreHandler(&handler{pool: make(chan struct{}, *poolSize), boots: rate.NewLimiter(rate.Limit(*bootRate), *bootRate)})
	system.Start(port, "/ocpp/{id}")
}

func (h *handler) query() {
	if *poolSize > 0 {
		h.pool <- struct{}{}
		time.Sleep(*queryTime)
		<-h.pool
	}
}

func accepted() *types.IdTagInfo { return types.NewIdTagInfo(types.AuthorizationStatusAccepted) }

func (h *handler) OnBootNotification(string, *core.BootNotificationRequest) (*core.BootNotificationConfirmation, error) {
	underWay := h.booting.Add(1)
	defer h.booting.Add(-1)
	if *bootsAtOnce > 0 && underWay > *bootsAtOnce || *bootRate > 0 && !h.boots.Allow() {
		return core.NewBootNotificationConfirmation(types.Now(), 5, core.RegistrationStatusPending), nil
	}
	h.query()
	return core.NewBootNotificationConfirmation(types.Now(), 300, core.RegistrationStatusAccepted), nil
}

func (h *handler) OnAuthorize(string, *core.AuthorizeRequest) (*core.AuthorizeConfirmation, error) {
	h.query()
	return core.NewAuthorizationConfirmation(accepted()), nil
}

func (h *handler) OnHeartbeat(string, *core.HeartbeatRequest) (*core.HeartbeatConfirmation, error) {
	h.query()
	return core.NewHeartbeatConfirmation(types.Now()), nil
}

func (h *handler) OnMeterValues(string, *core.MeterValuesRequest) (*core.MeterValuesConfirmation, error) {
	h.query()
	return core.NewMeterValuesConfirmation(), nil
}

func (h *handler) OnStatusNotification(string, *core.StatusNotificationRequest) (*core.StatusNotificationConfirmation, error) {
	h.query()
	return core.NewStatusNotificationConfirmation(), nil
}

func (h *handler) OnStartTransaction(string, *core.StartTransactionRequest) (*core.StartTransactionConfirmation, error) {
	h.query()
	return core.NewStartTransactionConfirmation(accepted(), int(h.transactions.Add(1))), nil
}

func (h *handler) OnStopTransaction(string, *core.StopTransactionRequest) (*core.StopTransactionConfirmation, error) {
	h.query()
	return core.NewStopTransactionConfirmation(), nil
}

func (h *handler) OnDataTransfer(string, *core.DataTransferRequest) (*core.DataTransferConfirmation, error) {
	return core.NewDataTransferConfirmation(core.DataTransferStatusUnknownVendorId), nil
}
