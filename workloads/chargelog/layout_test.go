package chargelog

import (
	"strings"
	"testing"
)

func TestColumnsAreFound(t *testing.T) {
	t.Parallel()
	// T1 to T4 are stamps in rising order, D1 and D2 dates, C1 and C2 times of day.
	values := strings.NewReplacer("T1", "2024-03-25 17:00", "T2", "2024-03-25 18:05", "T3", "2024-03-25 21:40", "T4", "2024-03-26 06:00",
		"D1", "2024-03-25", "D2", "2024-03-26", "C1", "18:05", "C2", "06:00")
	for _, c := range []struct{ header, row, want string }{
		{"created_at,updated_at,started_at,stopped_at,charge_point_id,id_tag", "T1,T4,T2,T3,x,k", "started_at|stopped_at|charge_point_id|id_tag"},
		{"Charging start,Charging end,Plug in,Unplugged,EVSE ID,VIN", "T2,T3,T1,T4,x,k", "Plug in|Unplugged|EVSE ID|VIN"},
		{"Charge start,Session start,Reservation start,Session end", "T3,T2,T1,T4", "Session start|Session end||"},
		{"Disconnected,Connected,Vendor,Vehicle model", "T3,T2,x,k", "Connected|Disconnected||"},
		{"End Date,End Time,Duration,Start Date,Start Time,Start hour", "D2,C2,11:55,D1,C1,18", "Start Date+Start Time|End Date+End Time||"},
		{"Start Time,End Time,Start Date,End Date", "C1,C2,D1,D2", "Start Date+Start Time|End Date+End Time||"},
		{"Connected date,Connected time,Charging time", "D1,C1,C2", "Connected date+Connected time|||"},
		{"Date,Charging time,Time,Station name,Station type", "D1,C2,C1,x,k", "Date+Time||Station name|"},
		{"Start,End,Location,Charger,User,Vehicle", "T2,C2,w,x,y,z", "Start|Start+End|Location|Vehicle"},
		{"meter_start,transaction_id,start_ts,stop_ts", "45000.5,1711386000,1711386309,1711396309", "start_ts|stop_ts||"},
		{"Date de fin,Date de début,Durée,Borne,Badge", "T3,T2,3:35,x,k", "Date de début|Date de fin|Borne|Badge"},
		{"Débranchement,Branchement,Lieu,Véhicule", "T3,T2,x,k", "Branchement|Débranchement|Lieu|Véhicule"},
		{"Ladeende,Ladebeginn,Ladedauer,Ladesäule,Kennzeichen", "T3,T2,3:35,x,k", "Ladebeginn|Ladeende|Ladesäule|Kennzeichen"},
		{"Enddatum,Endzeit,Startdatum,Startzeit,Standort", "D2,C2,D1,C1,x", "Startdatum+Startzeit|Enddatum+Endzeit|Standort|"},
		{"Eindtijd,Begintijd,Laadpaal,Pasnummer", "T3,T2,x,k", "Begintijd|Eindtijd|Laadpaal|Pasnummer"},
		{"UTCTransactionStop,UTCTransactionStart,ChargePoint,StartCard", "T3,T2,x,k", "UTCTransactionStart|UTCTransactionStop|ChargePoint|StartCard"},
		{"Frakoblet,Tilkoblet,Ladestasjon,Kjøretøy", "T3,T2,x,k", "Tilkoblet|Frakoblet|Ladestasjon|Kjøretøy"},
		{"Sluttid,Starttid,Plats,Användare", "T3,T2,x,k", "Starttid|Sluttid|Plats|Användare"},
		{"Lopetusaika,Aloitusaika,Sijainti,Käyttäjä", "T3,T2,x,k", "Aloitusaika|Lopetusaika|Sijainti|Käyttäjä"},
		{"created,ended,startTime,managerVehicle,userId", "T2,T3,18,0,k", "created|ended||userId"},
		{"Koniec,Poczatek", "T3,T2", "Poczatek|Koniec||"},
	} {
		for _, spell := range []func(string) string{strings.Clone, strings.ToUpper, strings.ToLower} {
			got := mustRead(t, spell(c.header)+"\n"+values.Replace(c.row), oslo).Choices
			if all := got.Start + "|" + got.End + "|" + got.Site + "|" + got.Vehicle; all != spell(c.want) {
				t.Errorf("%s: chose %s", spell(c.header), all)
			}
		}
	}
}

func TestHeaderlessFiles(t *testing.T) {
	for _, text := range []string{
		first + second,
		"7,2024-03-25,18:05,2024-03-25,21:40\n8,2024-03-26,07:30,2024-03-26,09:00",
		"1711386300\t1711399200\n1711434600\t1711440000",
		first + "pending,pending,Oslo,c,x\n" + second,
	} {
		l := mustRead(t, text, oslo)
		if stays(l) != cleanStays || !strings.Contains(l.Choices.Format, "no header") {
			t.Errorf("%q read as %s, %+v", text, stays(l), l.Choices)
		}
		wantWarning(t, l, "--start-column")
	}
}

func TestOptionsOverrideEachChoice(t *testing.T) {
	const text = "start,end,Tag A,Zeit A,Zeit B,site,p,q\n2024-01-01 01:00,2024-01-01 02:00,2024-03-25,18:05,21:40,x,y,z\n"
	l := mustRead(t, text, Options{Start: "tag_a + ZEITA", End: "Zeit B", Site: "7", Vehicle: "Q"})
	if stays(l) != "2024-03-25 18:05:00/2024-03-25 21:40:00" || l.Sites[0] != "y" || l.Choices.Vehicle != "q" {
		t.Errorf("%s, %+v", stays(l), l.Choices)
	}
	l = mustRead(t, text, Options{End: "none", Site: "none"})
	if want := (Session{StartUnixMs: 1704070800000, Site: -1, Vehicle: -1}); l.Sessions[0] != want {
		t.Errorf("%+v", l.Sessions[0])
	}
	_, err := Read("log", strings.NewReader(text), Options{Start: "Tag A"})
	wantError(t, err, "Date+Time")
}
