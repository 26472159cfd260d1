package stamp

import (
	"strings"
)

// fillerWords are weekdays, and the small words around a date.
const fillerWords = `
	mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday
	lun mer jeu ven sam dim lundi mardi mercredi jeudi vendredi samedi dimanche
	mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag
	ma wo vr za zo maandag dinsdag woensdag donderdag vrijdag zaterdag zondag
	man tir tirs ons tor tors fre lør søn mandag tirsdag onsdag torsdag fredag lørdag søndag
	mån tis lör sön måndag tisdag lördag söndag ti ke to pe la su
	st nd rd th er at of on à le um uhr om uur u kl klo den d h hrs
	년 월 일 화 수 목 금 토 年 月 日 火 水 木 金 土 г года в`

// dateWords gives a month's number, or 0 for a filler word, in English, French,
// German, Dutch, Russian and the Nordic languages.
var dateWords = func() map[string]int {
	names := map[string]int{}
	for i, spellings := range []string{
		fillerWords,
		"jan january janv janvier januar jän jänner januari tammikuuta янв января",
		"feb february fév févr février fev fevr fevrier februar februari helmikuuta фев февр февраля",
		"mar march mars mär märz mrz maerz mrt maart marts maaliskuuta мар марта",
		"apr april avr avril huhtikuuta апр апреля",
		"may mai mei maj toukokuuta май мая",
		"jun june juin juni kesäkuuta июн июня",
		"jul july juil juill juillet juli heinäkuuta июл июля",
		"aug august aoû août aout augustus augusti elokuuta авг августа",
		"sep sept september septembre syyskuuta сен сент сентября",
		"oct october octobre okt oktober lokakuuta окт октября",
		"nov november novembre marraskuuta ноя нояб ноября",
		"dec december déc décembre decembre dez dezember des desember joulukuuta дек декабря", //nolint:misspell // French
	} {
		for name := range strings.FieldsSeq(spellings) {
			names[name] = i
		}
	}
	return names
}()

// zoneOffsets has, in quarter hours, the abbreviations with one usual meaning.
// Others, such as CST and IST, count only if the chosen zone uses them.
var zoneOffsets = map[string]int8{
	"z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 4, "bst": 4,
	"cet": 4, "mez": 4, "cest": 8, "mesz": 8, "eet": 8, "eest": 12,
	"est": -20, "edt": -16, "cdt": -20, "mst": -28, "mdt": -24, "pst": -32, "pdt": -28,
	"akst": -36, "akdt": -32, "hst": -40, "jst": 36, "kst": 36, "msk": 12, "мск": 12,
	"awst": 32, "acst": 38, "acdt": 42, "aest": 40, "aedt": 44, "nzst": 48, "nzdt": 52,
}
