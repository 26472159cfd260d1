package results

import "testing"

func TestAMomentHasItsDayOnlyWhereThatIsInDoubt(t *testing.T) {
	day, week := fromSix, fromSix
	day.DurationS, week.DurationS = 86400, 7*86400
	week.ClockChanges = []ClockChange{{AtS: 8 * 3600, ShiftS: 3600}}
	sameSeries(t, "in a day", []int{86399, 86400}, day.moment, "17:59:59", "18:00:00 on day 2")
	sameSeries(t, "in a week", []int{0, 8*3600 - 1, 8 * 3600}, week.moment, "18:00:00 on day 1", "01:59:59 on day 2", "03:00:00 on day 2")
}
