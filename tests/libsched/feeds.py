"""A small GTFS feed: 6 km eastwards along the equator, with a call just after midnight."""

import zipfile
from datetime import date

TABLES = {
    "agency.txt": "agency_name\nEquator Rail\n",
    "trips.txt": "trip_id,trip_short_name,shape_id\nlate,9,east\nearly,1,east\nother,1,\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\n"
    "a,Ash,0.0002,0\nb,Birch,-0.0002,0.027\nc,Cedar,0,0.054\n",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "late,24:04:00,24:04:00,c,10\nlate,23:55:00,23:55:00,a,1\nlate,,,b,2\n"
    "other,6:00:00,6:00:00,c,1\nother,6:05:00,6:06:00,a,2\n",
    "shapes.txt": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    "east,0,-0.01,1\neast,0,0.027,2\neast,-0.0002,0.027,3\neast,0,0.027,4\neast,0,0.07,10\n",
}
CALLS_HEADER = (
    "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type\n"
)
FREQUENCIES_HEADER = "trip_id,start_time,end_time,headway_secs\n"
PLATFORMS = """stop_id,stop_name,stop_lat,stop_lon,parent_station
a1,Ash Platform 1,,,a
a,Ash,0,0,
b1front,Front,0,0.027,b1
b1,Birch Platform 1,0,0.027,b
b2,Birch Platform 2,0,0.028,b
b3,Birch,0.0003,0.027,
b,Birch,0,0.027,
c,Cedar,0,0.054,lost
"""
MONDAY = date(2026, 3, 2)
# Three trains and a bus on the weekdays of March, and one train on Saturdays and on the 9th.
DAY_TABLES = {
    "routes": "route_id,route_short_name,route_type\nr,R1,2\nbus,B,3\n",
    "trips": "route_id,service_id,trip_id,trip_short_name,shape_id\n"
    "r,week,the-last-of-the-day,13,east\nr,week,first,11,east\nr,week,back,12,\n"
    "r,rest,slow,21,\nbus,week,coach,90,\n",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "first,6:00:00,6:00:00,a,1\nfirst,6:03:30,6:04:00,b,2\nfirst,6:08:00,6:08:00,c,3\n"
    "back,7:00:00,7:00:00,c,1\nback,7:06:00,7:06:00,a,2\n"
    "the-last-of-the-day,23:55:00,23:55:00,a,1\nthe-last-of-the-day,,,b,2\n"
    "the-last-of-the-day,24:05:00,24:05:00,c,3\n"
    "slow,9:00:00,9:00:00,a,1\nslow,9:10:00,9:10:00,c,2\n"
    "coach,8:00:00,8:00:00,a,1\ncoach,8:20:00,8:20:00,c,2\n",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nweek,1,1,1,1,1,0,0,20260301,20260331\n"
    "rest,0,0,0,0,0,1,0,20260301,20260331\n",
    "calendar_dates": "service_id,date,exception_type\nweek,20260309,2\nrest,20260309,1\n",
}


def write_feed(folder, zipped=False, **changes):
    """A change to None leaves that table out."""
    tables = TABLES | {f"{name}.txt": text for name, text in changes.items()}
    tables = {name: text for name, text in tables.items() if text is not None}
    if zipped:
        with zipfile.ZipFile(folder / "feed.zip", "w") as archive:
            for name, text in tables.items():
                archive.writestr(f"feed/{name}", text)
        return folder / "feed.zip"
    (folder / "feed").mkdir()
    for name, text in tables.items():
        (folder / "feed" / name).write_text(text)
    return folder / "feed"
