package stored

import (
	"errors"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"

	"cilkmem/proto/cilkmempb"
)

// BlindSpots returns the spots, with a mended copy of any whose message cannot be stored. The first
// copy of a run is slow, so the others are shared.
func BlindSpots(spots []*cilkmempb.BlindSpot) []*cilkmempb.BlindSpot {
	var valid []*cilkmempb.BlindSpot
	for _, spot := range spots {
		if message := Text(spot.Message); message != spot.Message {
			spot = proto.CloneOf(spot)
			spot.Message = message
		}
		valid = append(valid, spot)
	}
	return valid
}

// CheckProcess refuses a negative amount, which would make a verdict too kind.
func CheckProcess(spots []*cilkmempb.BlindSpot, residency *cilkmempb.Residency) error {
	all := &cilkmempb.Outcome{BlindSpots: spots, Residency: residency}
	return protorange.Range(all.ProtoReflect(), func(path protopath.Values) error {
		if number, ok := path.Index(-1).Value.Interface().(int64); ok && number < 0 {
			return errors.New(path.Path[1:].String()[1:] + " is negative")
		}
		return nil
	})
}
