"""What a column's title says of its role, and the titles that only look as if they did."""

import pytest

from tailwait._io import column_titles

ROLES = {
    # the question: the titles that have the role, and those that do not
    "is_placeholder": ("column 1,column 27", "column,column a,column 1 mark,channel1,row 1"),
    "names_time": (
        "Date,dates,time,times,DateTime,datetime,timestamp,Datum,Zeit,Zeitstempel,Fecha,Hora,Heure,epoch,onset,dato,"
        "tid,tijd,YYYYMMDD,YYYYMM,YEARMODA,AAAAMMJJ,yyyy-mm-dd,dd.mm.yyyy,mm/dd/yyyy hh:mm,hh:mm:ss,HrMn,time_s,"
        "t (ms),time in seconds,Time (UTC),GMT time,local_time,unix_time,elapsed time,time stamp,MESS_DATUM,"
        "spike_time,event_time,observation_date,valid_time,year,seconds",
        "t,s,ms,day,utc,valid,flow,travel time,rain_s,seconds of sun,time_s2,t2,",
    ),
    "may_name_time": (
        ",t,data,dt,ts,ds,step,steps,sample,samples,frame,index,period,day,s,ms,sec,yr,Unnamed: 0,travel time",
        "temp,update,timer,sample_size,days,rain_s",
    ),
    "names_end": (
        "end,TIMESTAMP_END,Hour Ending,DATUM_ENDE,_stop,valid to,until,Datum bis,fin,endtime,ENDDATE,runendtime",
        "start,trend,weekend,total,endemic,from",
    ),
    "names_publication": (
        "release_date,PublishTime,issued,updated,last changed,modified,revised,retrieved,vintage",
        "date,start,observed",
    ),
    "names_clock_change": (
        "DST,DSTFlag,is_dst,fold,tz,timezone,Time Zone,Repeated Hour Flag,summertime,Sommerzeit,Daylight Saving",
        "hour,zone,folder,hertz,daylight",
    ),
    "may_count_rows": (",Unnamed: 0,index,level_0,id,row,No.,Nr,n", "record,level,row_mean,no2"),
    "may_count": (
        "No,RECORD,rec,RecNo,Scan,seq,counter,line,Row Number,obs,idx,num,number,sample_no,reading,lfd. Nr.",
        "count,record_high,scanner,flow",
    ),
    "names_identifier": (
        "station,site_no,ticker,symbol,cluster,gauge,cell,id,STAID,station number,Product code,serial,logger_sn,STN,"
        "WMO,USAF,WBAN,NUM_POSTE,logger,device,probe,buoy",
        "unit,channel,country,humidity,sulphuricacid,no2,number_of_cases,snow",
    ),
    "names_height": (
        "elev,Elevation,ALT,ALTI,altitude,height,Hoehe,depth,zlev,station_height,Depth (m)",
        "snow_depth,wave height,salt,level",
    ),
    "names_unit": ("unit,Units,UOM,unit of measure,UNIT_MEASURE,Einheit,Unité", "unit_id,UNIT_MULT,community"),
    "names_value": ("Value,DATA_VALUE,OBS_VALUE,Wert,valeur", "p_value,values_n"),
    "names_variable": ("variable,ELEMENT,parameter,datatype,field", "type,parameter_code,yield"),
    "may_name_variable": (
        "PARAM,variable,element,measure,quantity,metric,indicator,statistic,magType,unit,depth,level",
        "sensor,height,site",
    ),
    "may_tell_quantities": (
        "type,height,sensor,instrument,probe,channel,characteristic,pollutant,analyte,species,z",
        "site,zone,comment",
    ),
    "may_flag": (
        "flag,Flags,QC,qa,Q_RR,RR_QC,QRR,Quality,qualifier,Kvalitet,Qualität,status,grade,approval,SYM,00060_cd,ind,"
        "is_valid,validity,outlier,suspect,PRCP_ATTRIBUTES,completeness,Days of accumulation",
        "flow,flagstaff,wind,index,quantity,equality",
    ),
    "counts_days_in_a_total": (
        "Period over which rainfall was measured (days),Days of accumulation,accumulation_days,accumulation period",
        "period,accumulation,days",
    ),
    "names_remarks": ("Comments,remark,Bemerkung,note,field notes", "denotes,note_length"),
    "is_bookkeeping": (
        "eor,QN,QN_3,Qualitaet_Byte,QUALITAETS_NIVEAU,STRUKTUR_VERSION,TMAX_ATTRIBUTES,Q_FLAG,Time of Observation",
        "flag,qnh,meteor",
    ),
    "may_describe": ("lat,depth,weekday,Scan,STAID,Quality,Q1,q_2", "flow,s12,12,ch-3,33.5_-84.5,RAIN"),
    "is_meaningful": ("seconds,sample,month,station,country", "flow,lat,quality"),
}


@pytest.mark.parametrize("question", ROLES)
def test_the_titles_of_a_role(question):
    has_role = getattr(column_titles, question)
    fitting, others = (titles.split(",") for titles in ROLES[question])
    assert [title for title in fitting + others if has_role(title)] == fitting


MEANINGS = {
    "date_part": {
        "year": "Year,YR,yyyy,YY,Jahr,Année,Año,jaar,ISO year,epiyear,calendar year",
        "quarter": "Quarter,qtr,Quartal,trimestre",
        "month": "Month,MO,mon,MM,Mnth,Monat,mois,mes,mese,maand,month name,month number",
        "week": "Week,wk,MMWR week,epi_week,epiweek,week of the year,YearWeek,Woche,Kalenderwoche,semaine,week no",
        "day": "Day,DY,DD,Tag,jour,día,giorno,dag",
        "doy": "DOY,day of year,DayOfYear,dayofyear,yday,jday,Julian day",
        "day_of_week": "weekday,day of the week,DayOfWeek,dow,wday,day_name,Wochentag",
        "hour": "Hour,HR,hh,HH24,hour of day,Hour Ending,hour beginning,Delivery Hour,hour_utc,Stunde,uur,hora,ora",
        "minute": "Minute,min,mn",
        "second": "Second,sec,ss",
        "period": "Period,PERIODID,TRADINGPERIOD,SETTLEMENT_PERIOD,interval,slot,half hour,Time Block,time code",
        None: "date,time,sun_hour,years,number,t_min",
    },
    "site_field": {
        "lat": "lat,LATITUDE,Latitude (deg),Latitude (y),latitude (degrees north),dec_lat_va,geoBreite",
        "lon": "lon,Long,lng,LONGITUDE,Longitude (deg),Longitude (x),longitude (degrees east),dec_long_va,geoLaenge",
        "x": "x,Easting",
        "y": "Y,northing",
        "z": "z",
        "name": "NAME,Station Name,station_nm,site_name,Stationsname",
        "elevation": "ELEVATION",
        "group": "group",
        "region": "Region",
        "sector": "sector",
        None: "latency,station,depth",
    },
    "verdict": {
        True: "valid,is_valid,Validity",
        False: "invalid,is_outlier,temp_suspect",
        None: "quality,validated",
    },
    "plain": {
        "station_id": "Station ID ,stationId,stationID,station-id,__station__id",
        "ph": "pH",
        "hohe_m": "Höhe [m]",
    },
    "flag_title": {
        (True, ""): "flag,QC,Quality Code,data quality,M_FLAG,Source Flag,QN_3,Qualitaet_Byte,is_valid,qc_agg",
        (False, ""): "Q,status,ind,SYM,grade code",
        (True, "rr"): "RR_QC,RR quality code,rr_qc_agg,Flag RR",
        (False, "rr"): "Q_RR,QRR,RR_cd,rr",
        (True, "3"): "flag_3",
        (True, "max_temp"): "Max Temp Flag",
    },
}


@pytest.mark.parametrize("question", MEANINGS)
def test_what_a_title_means(question):
    expected = {title: meaning for meaning, titles in MEANINGS[question].items() for title in titles.split(",")}
    assert {title: getattr(column_titles, question)(title) for title in expected} == expected


def test_a_title_without_its_units():
    titles = ["Air Temp (°C)", "Air Temp [K]", "Air Temp, °C (sensor 4)"]
    assert {column_titles.without_units(title) for title in titles} == {"air_temp"}


def test_the_parts_of_the_time_that_a_title_mentions():
    expected = {"OPR_HR": {"hour"}, "day of year": {"doy", "day", "year"}, "flow": set()}
    assert {title: column_titles.parts_mentioned(title) for title in expected} == expected


def test_an_identifier_names_series_better_than_a_name_or_a_group_does():
    titles = ["series", "Station ID", "station", "ticker", "neuron", "cell", "unit", "id", "name", "city", "country"]
    assert sorted(set(titles), key=column_titles.series_rank) == titles
    assert column_titles.series_rank("cell") < column_titles.SURE_RANKS <= column_titles.series_rank("unit")
    assert column_titles.series_rank("flow") is None


def test_prices_have_an_open_a_high_and_a_low():
    assert column_titles.are_prices(["Open", "High", "Low"])
    assert not column_titles.are_prices(["High", "Low", "Close"])
    assert not column_titles.are_prices(["Open", "High", "Close"])
