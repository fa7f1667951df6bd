-- Synthetic regions and the paper's first example. Never edit a released dump.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0003');
CREATE TABLE amendment_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	amends INTEGER NOT NULL, 
	who TEXT NOT NULL, 
	amended_at TEXT NOT NULL, 
	what TEXT NOT NULL, 
	why TEXT NOT NULL, 
	links TEXT NOT NULL, 
	added_spending DOUBLE NOT NULL, 
	added_shortage DOUBLE NOT NULL, 
	added_expiry DOUBLE NOT NULL, 
	added_penalties DOUBLE NOT NULL, 
	carried INTEGER NOT NULL, 
	changed_lines TEXT NOT NULL, 
	replanned_at TEXT, 
	missed_products TEXT NOT NULL, 
	CONSTRAINT pk_amendment_results PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_amendment_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "amendment_results" VALUES(9,0,8,'the store','2027-01-02 15:58:17','keep van-general','It has left.','[["van-general", "keep", [], [[["van-general"], "Store", "General", "A+", "2025-04-22", "cover", 11, "", "", ""], [["van-general"], "Store", "General", "O+", "2025-04-20", "cover", 5, "", "", ""], [["van-general"], "Store", "General", "O-", "2025-04-25", "cover", 5, "", "", ""]]]]',0.0,0.0,0.0,0.0,0,'[]',NULL,'["platelets"]');
CREATE TABLE assumption_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	assumption TEXT NOT NULL, 
	CONSTRAINT pk_assumption_results PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_assumption_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "assumption_results" VALUES(5,0,'Demand is forecast from 28 days of history, up to 2025-03-31.');
INSERT INTO "assumption_results" VALUES(5,1,'Donors have the same mix of groups as patients, as no donor_share is given.');
INSERT INTO "assumption_results" VALUES(5,2,'holding_cost is blank, so it is taken as 0.549: 0.003 times the cheapest unit, which is taken to cost 183.');
INSERT INTO "assumption_results" VALUES(6,0,'Demand is forecast from 28 days of history, up to 2025-03-31.');
INSERT INTO "assumption_results" VALUES(6,1,'Donors have the same mix of groups as patients, as no donor_share is given.');
INSERT INTO "assumption_results" VALUES(7,0,'Donors have the same mix of groups as patients, as no donor_share is given.');
INSERT INTO "assumption_results" VALUES(7,1,'Donations with no date in collected are taken to be on their route''s usual days.');
INSERT INTO "assumption_results" VALUES(8,0,'Demand is forecast from 28 days of history, up to 2025-03-31.');
INSERT INTO "assumption_results" VALUES(8,1,'Donors have the same mix of groups as patients, as no donor_share is given.');
INSERT INTO "assumption_results" VALUES(9,0,'Demand is forecast from 28 days of history, up to 2025-03-31.');
INSERT INTO "assumption_results" VALUES(9,1,'Donors have the same mix of groups as patients, as no donor_share is given.');
CREATE TABLE bag_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	from_facility TEXT NOT NULL, 
	to_facility TEXT NOT NULL, 
	blood_group TEXT, 
	expiry TEXT NOT NULL, 
	units INTEGER NOT NULL, 
	unit_id TEXT, 
	product_code TEXT, 
	arrives_from TEXT, 
	CONSTRAINT pk_bag_results PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_bag_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "bag_results" VALUES(5,0,'van-clinic','Store','Clinic','O+','2025-04-04',1,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(5,1,'van-general','Store','General','A+','2025-04-05',8,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(5,2,'van-general','Store','General','O+','2025-04-04',9,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(6,0,'van-clinic','Store','Clinic','O+','2025-04-20',2,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(6,1,'van-clinic','Store','Clinic','O-','2025-04-25',1,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(6,2,'back','Clinic','General','O+','2025-04-03',9,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(6,3,'van-general','Store','General','A+','2025-04-22',11,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(6,4,'van-general','Store','General','O+','2025-04-20',5,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(6,5,'van-general','Store','General','O-','2025-04-25',6,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(8,0,'van-clinic','Store','Clinic','A+','2025-04-22',1,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(8,1,'van-clinic','Store','Clinic','O+','2025-04-20',2,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(8,2,'van-clinic','Store','Clinic','O-','2025-04-25',1,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(8,3,'back','Clinic','General','O+','2025-04-03',9,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(8,4,'van-general','Store','General','A+','2025-04-22',11,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(8,5,'van-general','Store','General','O+','2025-04-20',5,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(8,6,'van-general','Store','General','O-','2025-04-25',5,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(9,0,'van-clinic','Store','Clinic','A+','2025-04-22',1,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(9,1,'van-clinic','Store','Clinic','O+','2025-04-20',2,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(9,2,'van-clinic','Store','Clinic','O-','2025-04-25',1,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(9,3,'back','Clinic','General','O+','2025-04-03',9,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(9,4,'van-general','Store','General','A+','2025-04-22',11,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(9,5,'van-general','Store','General','O+','2025-04-20',5,NULL,NULL,NULL);
INSERT INTO "bag_results" VALUES(9,6,'van-general','Store','General','O-','2025-04-25',5,NULL,NULL,NULL);
CREATE TABLE collection_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	date TEXT NOT NULL, 
	site TEXT NOT NULL, 
	route TEXT NOT NULL, 
	facility TEXT NOT NULL, 
	available TEXT NOT NULL, 
	blood_group TEXT, 
	units DOUBLE NOT NULL, status TEXT, 
	CONSTRAINT pk_collection_results PRIMARY KEY (run_id, position), 
	CONSTRAINT ck_collection_results_units CHECK (units >= 0), 
	CONSTRAINT fk_collection_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "collection_results" VALUES(7,0,'2025-04-01','Lab','["hall"]','Lab','2025-04-02',NULL,15.0,'firm');
INSERT INTO "collection_results" VALUES(7,1,'2025-04-02','Lab','["hall"]','Lab','2025-04-03',NULL,15.0,'firm');
INSERT INTO "collection_results" VALUES(7,2,'2025-04-03','Lab','["hall"]','Lab','2025-04-04',NULL,15.0,'firm');
INSERT INTO "collection_results" VALUES(7,3,'2025-04-04','Lab','["hall"]','Lab','2025-04-05',NULL,60.0,'order');
INSERT INTO "collection_results" VALUES(7,4,'2025-04-05','Lab','["hall"]','Lab','2025-04-06',NULL,60.0,'outlook');
INSERT INTO "collection_results" VALUES(7,5,'2025-04-06','Lab','["hall"]','Lab','2025-04-07',NULL,60.0,'outlook');
INSERT INTO "collection_results" VALUES(7,6,'2025-04-08','Lab','["hall"]','Lab','2025-04-09',NULL,60.0,'outlook');
INSERT INTO "collection_results" VALUES(7,7,'2025-04-09','Lab','["hall"]','Lab','2025-04-10',NULL,60.0,'outlook');
INSERT INTO "collection_results" VALUES(7,8,'2025-04-10','Lab','["hall"]','Lab','2025-04-11',NULL,60.0,'outlook');
INSERT INTO "collection_results" VALUES(7,9,'2025-04-15','Lab','["hall"]','Lab','2025-04-16',NULL,60.0,'outlook');
INSERT INTO "collection_results" VALUES(7,10,'2025-04-16','Lab','["hall"]','Lab','2025-04-17',NULL,60.0,'outlook');
INSERT INTO "collection_results" VALUES(7,11,'2025-04-17','Lab','["hall"]','Lab','2025-04-18',NULL,60.0,'outlook');
INSERT INTO "collection_results" VALUES(8,0,'2025-04-02','Lab','["collect","test"]','Store','2025-04-03',NULL,10.0,'outlook');
INSERT INTO "collection_results" VALUES(8,1,'2025-04-03','Lab','["collect","test"]','Store','2025-04-04',NULL,21.0,'outlook');
INSERT INTO "collection_results" VALUES(8,2,'2025-04-04','Lab','["collect","test"]','Store','2025-04-05',NULL,20.0,'outlook');
INSERT INTO "collection_results" VALUES(8,3,'2025-04-05','Lab','["collect","test"]','Store','2025-04-06',NULL,21.0,'outlook');
INSERT INTO "collection_results" VALUES(8,4,'2025-04-07','Lab','["collect","test"]','Store','2025-04-08',NULL,27.0,'outlook');
INSERT INTO "collection_results" VALUES(8,5,'2025-04-10','Lab','["collect","test"]','Store','2025-04-11',NULL,24.0,'outlook');
INSERT INTO "collection_results" VALUES(8,6,'2025-04-11','Lab','["collect","test"]','Store','2025-04-12',NULL,25.0,'outlook');
INSERT INTO "collection_results" VALUES(8,7,'2025-04-12','Lab','["collect","test"]','Store','2025-04-13',NULL,24.0,'outlook');
INSERT INTO "collection_results" VALUES(8,8,'2025-04-14','Lab','["collect","test"]','Store','2025-04-15',NULL,13.0,'outlook');
INSERT INTO "collection_results" VALUES(9,0,'2025-04-02','Lab','["collect","test"]','Store','2025-04-03',NULL,10.0,'outlook');
INSERT INTO "collection_results" VALUES(9,1,'2025-04-03','Lab','["collect","test"]','Store','2025-04-04',NULL,21.0,'outlook');
INSERT INTO "collection_results" VALUES(9,2,'2025-04-04','Lab','["collect","test"]','Store','2025-04-05',NULL,20.0,'outlook');
INSERT INTO "collection_results" VALUES(9,3,'2025-04-05','Lab','["collect","test"]','Store','2025-04-06',NULL,21.0,'outlook');
INSERT INTO "collection_results" VALUES(9,4,'2025-04-07','Lab','["collect","test"]','Store','2025-04-08',NULL,27.0,'outlook');
INSERT INTO "collection_results" VALUES(9,5,'2025-04-10','Lab','["collect","test"]','Store','2025-04-11',NULL,24.0,'outlook');
INSERT INTO "collection_results" VALUES(9,6,'2025-04-11','Lab','["collect","test"]','Store','2025-04-12',NULL,25.0,'outlook');
INSERT INTO "collection_results" VALUES(9,7,'2025-04-12','Lab','["collect","test"]','Store','2025-04-13',NULL,24.0,'outlook');
INSERT INTO "collection_results" VALUES(9,8,'2025-04-14','Lab','["collect","test"]','Store','2025-04-15',NULL,13.0,'outlook');
CREATE TABLE demand_history (
	series_id INTEGER NOT NULL, 
	date TEXT NOT NULL, 
	units DOUBLE NOT NULL, 
	CONSTRAINT pk_demand_history PRIMARY KEY (series_id, date), 
	CONSTRAINT ck_demand_history_units CHECK (units >= 0), 
	CONSTRAINT fk_demand_history_series_id FOREIGN KEY(series_id) REFERENCES demand_series (series_id)
)
 WITHOUT ROWID

;
INSERT INTO "demand_history" VALUES(1,'2025-03-22',26.0);
INSERT INTO "demand_history" VALUES(1,'2025-03-23',20.0);
INSERT INTO "demand_history" VALUES(1,'2025-03-24',21.0);
INSERT INTO "demand_history" VALUES(1,'2025-03-25',22.0);
INSERT INTO "demand_history" VALUES(1,'2025-03-26',23.0);
INSERT INTO "demand_history" VALUES(1,'2025-03-27',24.0);
INSERT INTO "demand_history" VALUES(1,'2025-03-28',25.0);
INSERT INTO "demand_history" VALUES(1,'2025-03-29',26.0);
INSERT INTO "demand_history" VALUES(1,'2025-03-30',20.0);
INSERT INTO "demand_history" VALUES(1,'2025-03-31',21.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-22',2.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-23',3.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-24',0.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-25',1.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-26',2.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-27',3.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-28',0.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-29',1.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-30',2.0);
INSERT INTO "demand_history" VALUES(2,'2025-03-31',3.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-04',5.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-05',6.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-06',7.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-07',5.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-08',6.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-09',7.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-10',5.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-11',6.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-12',7.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-13',5.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-14',6.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-15',7.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-16',5.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-17',6.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-18',7.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-19',5.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-20',6.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-21',7.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-22',5.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-23',6.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-24',7.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-25',5.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-26',6.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-27',7.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-28',5.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-29',6.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-30',7.0);
INSERT INTO "demand_history" VALUES(4,'2025-03-31',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-04',4.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-05',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-06',3.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-07',4.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-08',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-09',3.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-10',4.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-11',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-12',3.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-13',4.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-14',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-15',3.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-16',4.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-17',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-18',3.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-19',4.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-20',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-21',3.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-22',4.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-23',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-24',3.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-25',4.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-26',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-27',3.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-28',4.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-29',5.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-30',3.0);
INSERT INTO "demand_history" VALUES(5,'2025-03-31',4.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-04',1.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-05',2.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-06',0.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-07',1.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-08',2.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-09',0.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-10',1.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-11',2.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-12',0.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-13',1.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-14',2.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-15',0.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-16',1.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-17',2.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-18',0.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-19',1.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-20',2.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-21',0.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-22',1.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-23',2.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-24',0.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-25',1.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-26',2.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-27',0.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-28',1.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-29',2.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-30',0.0);
INSERT INTO "demand_history" VALUES(6,'2025-03-31',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-04',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-05',2.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-06',0.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-07',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-08',2.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-09',0.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-10',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-11',2.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-12',0.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-13',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-14',2.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-15',0.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-16',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-17',2.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-18',0.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-19',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-20',2.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-21',0.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-22',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-23',2.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-24',0.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-25',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-26',2.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-27',0.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-28',1.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-29',2.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-30',0.0);
INSERT INTO "demand_history" VALUES(7,'2025-03-31',1.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-04',5.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-05',6.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-06',7.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-07',5.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-08',6.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-09',7.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-10',5.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-11',6.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-12',7.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-13',5.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-14',6.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-15',7.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-16',5.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-17',6.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-18',7.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-19',5.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-20',6.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-21',7.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-22',5.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-23',6.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-24',7.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-25',5.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-26',6.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-27',7.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-28',5.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-29',6.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-30',7.0);
INSERT INTO "demand_history" VALUES(8,'2025-03-31',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-04',4.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-05',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-06',3.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-07',4.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-08',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-09',3.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-10',4.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-11',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-12',3.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-13',4.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-14',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-15',3.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-16',4.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-17',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-18',3.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-19',4.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-20',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-21',3.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-22',4.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-23',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-24',3.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-25',4.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-26',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-27',3.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-28',4.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-29',5.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-30',3.0);
INSERT INTO "demand_history" VALUES(9,'2025-03-31',4.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-04',1.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-05',2.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-06',0.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-07',1.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-08',2.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-09',0.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-10',1.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-11',2.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-12',0.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-13',1.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-14',2.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-15',0.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-16',1.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-17',2.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-18',0.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-19',1.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-20',2.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-21',0.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-22',1.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-23',2.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-24',0.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-25',1.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-26',2.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-27',0.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-28',1.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-29',2.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-30',0.0);
INSERT INTO "demand_history" VALUES(10,'2025-03-31',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-04',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-05',2.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-06',0.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-07',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-08',2.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-09',0.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-10',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-11',2.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-12',0.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-13',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-14',2.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-15',0.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-16',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-17',2.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-18',0.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-19',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-20',2.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-21',0.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-22',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-23',2.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-24',0.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-25',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-26',2.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-27',0.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-28',1.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-29',2.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-30',0.0);
INSERT INTO "demand_history" VALUES(11,'2025-03-31',1.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-04',5.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-05',6.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-06',7.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-07',5.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-08',6.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-09',7.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-10',5.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-11',6.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-12',7.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-13',5.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-14',6.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-15',7.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-16',5.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-17',6.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-18',7.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-19',5.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-20',6.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-21',7.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-22',5.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-23',6.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-24',7.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-25',5.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-26',6.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-27',7.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-28',5.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-29',6.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-30',7.0);
INSERT INTO "demand_history" VALUES(12,'2025-03-31',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-04',4.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-05',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-06',3.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-07',4.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-08',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-09',3.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-10',4.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-11',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-12',3.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-13',4.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-14',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-15',3.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-16',4.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-17',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-18',3.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-19',4.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-20',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-21',3.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-22',4.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-23',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-24',3.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-25',4.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-26',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-27',3.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-28',4.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-29',5.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-30',3.0);
INSERT INTO "demand_history" VALUES(13,'2025-03-31',4.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-04',1.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-05',2.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-06',0.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-07',1.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-08',2.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-09',0.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-10',1.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-11',2.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-12',0.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-13',1.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-14',2.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-15',0.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-16',1.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-17',2.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-18',0.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-19',1.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-20',2.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-21',0.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-22',1.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-23',2.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-24',0.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-25',1.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-26',2.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-27',0.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-28',1.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-29',2.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-30',0.0);
INSERT INTO "demand_history" VALUES(14,'2025-03-31',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-04',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-05',2.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-06',0.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-07',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-08',2.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-09',0.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-10',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-11',2.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-12',0.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-13',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-14',2.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-15',0.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-16',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-17',2.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-18',0.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-19',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-20',2.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-21',0.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-22',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-23',2.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-24',0.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-25',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-26',2.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-27',0.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-28',1.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-29',2.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-30',0.0);
INSERT INTO "demand_history" VALUES(15,'2025-03-31',1.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-04',5.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-05',6.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-06',7.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-07',5.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-08',6.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-09',7.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-10',5.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-11',6.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-12',7.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-13',5.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-14',6.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-15',7.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-16',5.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-17',6.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-18',7.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-19',5.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-20',6.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-21',7.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-22',5.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-23',6.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-24',7.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-25',5.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-26',6.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-27',7.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-28',5.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-29',6.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-30',7.0);
INSERT INTO "demand_history" VALUES(16,'2025-03-31',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-04',4.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-05',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-06',3.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-07',4.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-08',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-09',3.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-10',4.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-11',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-12',3.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-13',4.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-14',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-15',3.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-16',4.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-17',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-18',3.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-19',4.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-20',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-21',3.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-22',4.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-23',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-24',3.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-25',4.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-26',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-27',3.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-28',4.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-29',5.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-30',3.0);
INSERT INTO "demand_history" VALUES(17,'2025-03-31',4.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-04',1.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-05',2.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-06',0.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-07',1.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-08',2.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-09',0.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-10',1.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-11',2.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-12',0.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-13',1.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-14',2.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-15',0.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-16',1.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-17',2.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-18',0.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-19',1.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-20',2.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-21',0.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-22',1.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-23',2.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-24',0.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-25',1.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-26',2.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-27',0.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-28',1.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-29',2.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-30',0.0);
INSERT INTO "demand_history" VALUES(18,'2025-03-31',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-04',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-05',2.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-06',0.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-07',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-08',2.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-09',0.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-10',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-11',2.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-12',0.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-13',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-14',2.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-15',0.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-16',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-17',2.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-18',0.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-19',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-20',2.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-21',0.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-22',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-23',2.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-24',0.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-25',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-26',2.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-27',0.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-28',1.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-29',2.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-30',0.0);
INSERT INTO "demand_history" VALUES(19,'2025-03-31',1.0);
CREATE TABLE "demand_points" (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	shortage_penalty DOUBLE, 
	surplus_penalty DOUBLE, 
	demand_low DOUBLE, 
	demand_high DOUBLE, 
	demand_observations TEXT NOT NULL, 
	service_level DOUBLE, 
	demand_mean DOUBLE, 
	demand_variance DOUBLE, 
	CONSTRAINT pk_demand_points PRIMARY KEY (region_id, position), 
	CONSTRAINT ck_demand_points_demand_low CHECK (demand_low >= 0), 
	CONSTRAINT ck_demand_points_demand_high CHECK (demand_high >= demand_low), 
	CONSTRAINT fk_demand_points_region_id_facility FOREIGN KEY(region_id, facility) REFERENCES facilities (region_id, facility), 
	CONSTRAINT uq_demand_points_region_id_facility UNIQUE (region_id, facility), 
	CONSTRAINT ck_demand_points_surplus_penalty CHECK (surplus_penalty >= 0), 
	CONSTRAINT fk_demand_points_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id), 
	CONSTRAINT ck_demand_points_shortage_penalty CHECK (shortage_penalty >= 0)
)
 WITHOUT ROWID

;
INSERT INTO "demand_points" VALUES(1,0,'R1',100.0,0.0,0.0,5.0,'',NULL,NULL,NULL);
INSERT INTO "demand_points" VALUES(2,0,'General',900.0,20.0,NULL,NULL,'',NULL,NULL,NULL);
INSERT INTO "demand_points" VALUES(2,1,'Clinic',500.0,30.0,NULL,NULL,'',NULL,NULL,NULL);
INSERT INTO "demand_points" VALUES(3,0,'General',2000.0,NULL,NULL,NULL,'',NULL,NULL,NULL);
INSERT INTO "demand_points" VALUES(3,1,'Clinic',1500.0,NULL,NULL,NULL,'',NULL,NULL,NULL);
INSERT INTO "demand_points" VALUES(4,0,'General',2000.0,NULL,NULL,NULL,'',NULL,NULL,NULL);
INSERT INTO "demand_points" VALUES(4,1,'Clinic',1500.0,NULL,NULL,NULL,'',NULL,NULL,NULL);
CREATE TABLE demand_results (
	run_id INTEGER NOT NULL, 
	point_no INTEGER NOT NULL, 
	inputs_id INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	projected_demand DOUBLE NOT NULL, 
	expected_demand DOUBLE NOT NULL, 
	expected_shortage DOUBLE NOT NULL, 
	expected_surplus DOUBLE NOT NULL, 
	stockout_probability DOUBLE NOT NULL, 
	marginal_cost DOUBLE, history_stockout_rate DOUBLE, history_periods DOUBLE, 
	CONSTRAINT pk_demand_results PRIMARY KEY (run_id, point_no), 
	CONSTRAINT ck_demand_results_projected_demand CHECK (projected_demand >= 0), 
	CONSTRAINT ck_demand_results_stockout_probability CHECK (stockout_probability BETWEEN 0 AND 1), 
	CONSTRAINT fk_demand_results_inputs_id_facility FOREIGN KEY(inputs_id, facility) REFERENCES input_demand (inputs_id, facility), 
	CONSTRAINT fk_demand_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "demand_results" VALUES(1,0,1,'R1',1.47619047619047627506e+00,2.5,1.24172335600907013386e+00,2.17913832199546492196e-01,7.04761904761904700578e-01,7.04761904761904816024e+01,NULL,0.0);
INSERT INTO "demand_results" VALUES(2,0,2,'General',2.62071265295755289064e+01,22.8,2.67006762176659473428e-02,3.433827205793194004e+00,8.10346992723969261618e-02,5.45519233306050779211e+01,0.0,10.0);
INSERT INTO "demand_results" VALUES(2,1,2,'Clinic',2.8611431281138717253e+00,1.7,4.27009894674857601315e-02,1.20384411758135745351e+00,1.58487315260625954982e-01,5.39982770881317435378e+01,0.3,10.0);
INSERT INTO "demand_results" VALUES(3,0,3,'General',7.2,22.8,15.6,0.0,1.0,NULL,1.0,10.0);
INSERT INTO "demand_results" VALUES(3,1,3,'Clinic',0.0,1.7,1.7,0.0,0.8,NULL,0.8,10.0);
CREATE TABLE demand_series (
	series_id INTEGER NOT NULL, 
	region_id INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	product TEXT NOT NULL, 
	blood_group TEXT NOT NULL, 
	CONSTRAINT pk_demand_series PRIMARY KEY (series_id), 
	CONSTRAINT fk_demand_series_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id), 
	CONSTRAINT uq_demand_series_region_id_facility_product_blood_group UNIQUE (region_id, facility, product, blood_group)
)
 WITHOUT ROWID

;
INSERT INTO "demand_series" VALUES(1,2,'General','','');
INSERT INTO "demand_series" VALUES(2,2,'Clinic','','');
INSERT INTO "demand_series" VALUES(4,3,'General','red cells','O+');
INSERT INTO "demand_series" VALUES(5,3,'General','red cells','A+');
INSERT INTO "demand_series" VALUES(6,3,'General','red cells','O-');
INSERT INTO "demand_series" VALUES(7,3,'Clinic','red cells','O+');
INSERT INTO "demand_series" VALUES(8,3,'General','platelets','O+');
INSERT INTO "demand_series" VALUES(9,3,'General','platelets','A+');
INSERT INTO "demand_series" VALUES(10,3,'General','platelets','O-');
INSERT INTO "demand_series" VALUES(11,3,'Clinic','platelets','O+');
INSERT INTO "demand_series" VALUES(12,4,'General','red cells','O+');
INSERT INTO "demand_series" VALUES(13,4,'General','red cells','A+');
INSERT INTO "demand_series" VALUES(14,4,'General','red cells','O-');
INSERT INTO "demand_series" VALUES(15,4,'Clinic','red cells','O+');
INSERT INTO "demand_series" VALUES(16,4,'General','platelets','O+');
INSERT INTO "demand_series" VALUES(17,4,'General','platelets','A+');
INSERT INTO "demand_series" VALUES(18,4,'General','platelets','O-');
INSERT INTO "demand_series" VALUES(19,4,'Clinic','platelets','O+');
CREATE TABLE dispatch_totals (
	run_id INTEGER NOT NULL, 
	date TEXT NOT NULL, 
	on_hand DOUBLE NOT NULL, 
	collected DOUBLE NOT NULL, 
	shipped DOUBLE NOT NULL, 
	daily_demand DOUBLE NOT NULL, 
	expected_shortage DOUBLE NOT NULL, 
	expected_expiry DOUBLE NOT NULL, trips DOUBLE, expected_urgent DOUBLE, expected_urgent_cost DOUBLE, made DOUBLE, 
	CONSTRAINT pk_dispatch_totals PRIMARY KEY (run_id), 
	CONSTRAINT fk_dispatch_totals_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "dispatch_totals" VALUES(5,'2025-04-01',26.0,0.0,18.0,1.1960323714285713947e+01,0.14401,7.016199999999999104e-01,2.0,0.0,0.0,9.25509);
INSERT INTO "dispatch_totals" VALUES(6,'2025-04-01',70.0,0.0,34.0,1.1960323714285713947e+01,0.000606,1.2338,3.0,0.0,0.0,2.67117);
INSERT INTO "dispatch_totals" VALUES(7,'2025-04-01',0.0,15.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0);
INSERT INTO "dispatch_totals" VALUES(8,'2025-04-01',70.0,0.0,34.0,1.1960323714285713947e+01,0.001142,1.470438,3.0,0.0,0.0,0.0);
INSERT INTO "dispatch_totals" VALUES(9,'2025-04-01',70.0,0.0,34.0,1.1960323714285713947e+01,0.001142,1.470438,3.0,0.0,0.0,0.0);
CREATE TABLE expiry_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	blood_group TEXT, 
	expiry TEXT NOT NULL, 
	units INTEGER NOT NULL, 
	expected_expiry_unless_moved DOUBLE NOT NULL, 
	moved INTEGER NOT NULL, 
	CONSTRAINT pk_expiry_results PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_expiry_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "expiry_results" VALUES(5,0,'General','O-','2025-04-03',3,0.557151,0);
INSERT INTO "expiry_results" VALUES(6,0,'Clinic','O+','2025-04-03',12,9.090777,9);
INSERT INTO "expiry_results" VALUES(8,0,'Clinic','O+','2025-04-03',12,9.402765,9);
INSERT INTO "expiry_results" VALUES(9,0,'Clinic','O+','2025-04-03',12,9.402765,9);
CREATE TABLE facilities (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	name TEXT NOT NULL, 
	latitude DOUBLE, 
	longitude DOUBLE, holds_stock TEXT, source TEXT, 
	CONSTRAINT pk_facilities PRIMARY KEY (region_id, position), 
	CONSTRAINT ck_facilities_kind CHECK (kind IN ('origin', 'collection_site', 'blood_center', 'component_lab', 'storage_facility', 'distribution_center', 'demand_point')), 
	CONSTRAINT fk_facilities_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id), 
	CONSTRAINT uq_facilities_region_id_facility UNIQUE (region_id, facility)
)
 WITHOUT ROWID

;
INSERT INTO "facilities" VALUES(1,0,'O','origin','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(1,1,'CS1','collection_site','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(1,2,'BC1','blood_center','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(1,3,'CL1','component_lab','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(1,4,'SF1','storage_facility','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(1,5,'DC1','distribution_center','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(1,6,'R1','demand_point','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(2,0,'Donors','origin','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(2,1,'East lab','component_lab','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(2,2,'West lab','component_lab','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(2,3,'General','demand_point','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(2,4,'Clinic','demand_point','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(3,0,'Donors','origin','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(3,1,'Lab','component_lab','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(3,2,'Store','storage_facility','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(3,3,'General','demand_point','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(3,4,'Clinic','demand_point','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(4,0,'Donors','origin','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(4,1,'Lab','component_lab','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(4,2,'Store','storage_facility','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(4,3,'General','demand_point','',NULL,NULL,NULL,NULL);
INSERT INTO "facilities" VALUES(4,4,'Clinic','demand_point','',NULL,NULL,NULL,NULL);
CREATE TABLE facility_results (
	run_id INTEGER NOT NULL, 
	facility_no INTEGER NOT NULL, 
	network_id INTEGER NOT NULL, 
	price DOUBLE NOT NULL, 
	CONSTRAINT pk_facility_results PRIMARY KEY (run_id, facility_no), 
	CONSTRAINT fk_facility_results_network_id_facility_no FOREIGN KEY(network_id, facility_no) REFERENCES network_facilities (network_id, facility_no), 
	CONSTRAINT fk_facility_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "facility_results" VALUES(1,0,1,0.0);
INSERT INTO "facility_results" VALUES(1,1,1,1.48571428571428576503e+01);
INSERT INTO "facility_results" VALUES(1,2,1,2.77619047619047627502e+01);
INSERT INTO "facility_results" VALUES(1,3,1,4.1714285714285715299e+01);
INSERT INTO "facility_results" VALUES(1,4,1,6.15714285714285693975e+01);
INSERT INTO "facility_results" VALUES(1,5,1,6.65238095238095183958e+01);
INSERT INTO "facility_results" VALUES(1,6,1,7.04761904761904816024e+01);
INSERT INTO "facility_results" VALUES(2,0,2,0.0);
INSERT INTO "facility_results" VALUES(2,1,2,5.21119233306050801948e+01);
INSERT INTO "facility_results" VALUES(2,2,2,4.87504980246899748391e+01);
INSERT INTO "facility_results" VALUES(2,3,2,5.45519233306050779211e+01);
INSERT INTO "facility_results" VALUES(2,4,2,5.39982770881317435378e+01);
INSERT INTO "facility_results" VALUES(3,0,3,0.0);
INSERT INTO "facility_results" VALUES(3,1,3,897.56);
INSERT INTO "facility_results" VALUES(3,2,3,900.0);
INSERT INTO "facility_results" VALUES(3,3,3,900.0);
INSERT INTO "facility_results" VALUES(3,4,3,900.0);
CREATE TABLE input_blood_groups (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	blood_group TEXT, 
	donor_share DOUBLE NOT NULL, 
	CONSTRAINT pk_input_blood_groups PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_blood_groups_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
INSERT INTO "input_blood_groups" VALUES(4,0,'A+',3.34328358208955234154e-01);
INSERT INTO "input_blood_groups" VALUES(4,1,'O+',0.582089552238806);
INSERT INTO "input_blood_groups" VALUES(4,2,'O-',8.35820895522388085385e-02);
INSERT INTO "input_blood_groups" VALUES(5,0,'A+',3.34328358208955234154e-01);
INSERT INTO "input_blood_groups" VALUES(5,1,'O+',0.582089552238806);
INSERT INTO "input_blood_groups" VALUES(5,2,'O-',8.35820895522388085385e-02);
INSERT INTO "input_blood_groups" VALUES(6,0,'A+',3.34328358208955234154e-01);
INSERT INTO "input_blood_groups" VALUES(6,1,'O+',0.582089552238806);
INSERT INTO "input_blood_groups" VALUES(6,2,'O-',8.35820895522388085385e-02);
INSERT INTO "input_blood_groups" VALUES(7,0,'A+',3.34328358208955234154e-01);
INSERT INTO "input_blood_groups" VALUES(7,1,'O+',0.582089552238806);
INSERT INTO "input_blood_groups" VALUES(7,2,'O-',8.35820895522388085385e-02);
CREATE TABLE input_calendar (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	date TEXT NOT NULL, 
	until TEXT NOT NULL, 
	capacity DOUBLE NOT NULL, 
	CONSTRAINT pk_input_calendar PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_calendar_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
CREATE TABLE input_components (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	made_from TEXT NOT NULL, 
	product TEXT NOT NULL, 
	yield DOUBLE NOT NULL, 
	cost DOUBLE NOT NULL, 
	CONSTRAINT pk_input_components PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_components_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
INSERT INTO "input_components" VALUES(4,0,'whole blood','platelets',0.5,30.0);
INSERT INTO "input_components" VALUES(5,0,'whole blood','red cells',1.0,10.0);
INSERT INTO "input_components" VALUES(6,0,'whole blood','platelets',0.5,30.0);
INSERT INTO "input_components" VALUES(6,1,'whole blood','red cells',1.0,10.0);
CREATE TABLE input_demand (
	inputs_id INTEGER NOT NULL, 
	point_no INTEGER NOT NULL, 
	network_id INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	shortage_penalty DOUBLE NOT NULL, 
	surplus_penalty DOUBLE NOT NULL, 
	distribution TEXT NOT NULL, 
	demand_low DOUBLE NOT NULL, 
	demand_high DOUBLE NOT NULL, 
	observations INTEGER NOT NULL, 
	sample TEXT, service_level DOUBLE, demand_mean DOUBLE, demand_variance DOUBLE, 
	CONSTRAINT pk_input_demand PRIMARY KEY (inputs_id, point_no), 
	CONSTRAINT ck_input_demand_demand_high CHECK (demand_high >= demand_low), 
	CONSTRAINT ck_input_demand_demand_low CHECK (demand_low >= 0), 
	CONSTRAINT ck_input_demand_shortage_penalty CHECK (shortage_penalty >= 0), 
	CONSTRAINT ck_input_demand_surplus_penalty CHECK (surplus_penalty >= 0), 
	CONSTRAINT fk_input_demand_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id), 
	CONSTRAINT fk_input_demand_network_id_facility FOREIGN KEY(network_id, facility) REFERENCES network_facilities (network_id, facility), 
	CONSTRAINT uq_input_demand_facility_inputs_id UNIQUE (facility, inputs_id)
)
 WITHOUT ROWID

;
INSERT INTO "input_demand" VALUES(1,0,1,'R1',100.0,0.0,'uniform',0.0,5.0,0,NULL,NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(2,0,2,'General',900.0,20.0,'uniform',1.87338798181394921016e+01,2.68661201818605093198e+01,10,NULL,NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(2,1,2,'Clinic',500.0,30.0,'uniform',0.0,3.4,10,NULL,NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(3,0,3,'General',900.0,20.0,'empirical',20.0,26.0,10,'[20.0, 20.0, 21.0, 21.0, 22.0, 23.0, 24.0, 25.0, 26.0, 26.0]',NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(3,1,3,'Clinic',500.0,30.0,'empirical',0.0,3.0,10,'[0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 2.0, 3.0, 3.0, 3.0]',NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(4,0,4,'Clinic',1500.0,0.0,'uniform',0.0,0.0,0,NULL,NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(4,1,4,'General',2000.0,0.0,'uniform',0.0,0.0,0,NULL,NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(5,0,4,'Clinic',1500.0,0.0,'uniform',0.0,0.0,0,NULL,NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(5,1,4,'General',2000.0,0.0,'uniform',0.0,0.0,0,NULL,NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(7,0,6,'Clinic',1500.0,0.0,'uniform',0.0,0.0,0,NULL,NULL,NULL,NULL);
INSERT INTO "input_demand" VALUES(7,1,6,'General',2000.0,0.0,'uniform',0.0,0.0,0,NULL,NULL,NULL,NULL);
CREATE TABLE input_firm_orders (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	date TEXT, 
	weekdays TEXT, 
	blood_group TEXT, 
	units INTEGER NOT NULL, 
	reason TEXT, 
	CONSTRAINT pk_input_firm_orders PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_firm_orders_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
INSERT INTO "input_firm_orders" VALUES(6,0,'hall','2025-04-01',NULL,NULL,15,NULL);
INSERT INTO "input_firm_orders" VALUES(6,1,'hall','2025-04-02',NULL,NULL,15,NULL);
INSERT INTO "input_firm_orders" VALUES(6,2,'hall','2025-04-03',NULL,NULL,15,NULL);
CREATE TABLE input_forecast (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	blood_group TEXT, 
	mean TEXT NOT NULL, 
	variance TEXT NOT NULL, 
	CONSTRAINT pk_input_forecast PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_forecast_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
INSERT INTO "input_forecast" VALUES(4,0,'Clinic','A+','[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]','[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]');
INSERT INTO "input_forecast" VALUES(4,1,'Clinic','O+','[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]','[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]');
INSERT INTO "input_forecast" VALUES(4,2,'Clinic','O-','[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]','[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]');
INSERT INTO "input_forecast" VALUES(4,3,'General','A+','[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]','[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]');
INSERT INTO "input_forecast" VALUES(4,4,'General','O+','[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]','[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]');
INSERT INTO "input_forecast" VALUES(4,5,'General','O-','[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]','[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]');
INSERT INTO "input_forecast" VALUES(5,0,'Clinic','A+','[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]','[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]');
INSERT INTO "input_forecast" VALUES(5,1,'Clinic','O+','[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]','[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]');
INSERT INTO "input_forecast" VALUES(5,2,'Clinic','O-','[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]','[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]');
INSERT INTO "input_forecast" VALUES(5,3,'General','A+','[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]','[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]');
INSERT INTO "input_forecast" VALUES(5,4,'General','O+','[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]','[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]');
INSERT INTO "input_forecast" VALUES(5,5,'General','O-','[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]','[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]');
INSERT INTO "input_forecast" VALUES(7,0,'Clinic','A+','[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]','[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]');
INSERT INTO "input_forecast" VALUES(7,1,'Clinic','O+','[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]','[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]');
INSERT INTO "input_forecast" VALUES(7,2,'Clinic','O-','[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]','[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]');
INSERT INTO "input_forecast" VALUES(7,3,'General','A+','[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]','[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]');
INSERT INTO "input_forecast" VALUES(7,4,'General','O+','[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]','[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]');
INSERT INTO "input_forecast" VALUES(7,5,'General','O-','[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]','[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]');
CREATE TABLE input_link_fits (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	network_id INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	observations INTEGER NOT NULL, 
	multiplier_fitted INTEGER NOT NULL, 
	cost_fitted INTEGER NOT NULL, 
	fixed_cost DOUBLE, 
	r_squared DOUBLE, 
	CONSTRAINT pk_input_link_fits PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_link_fits_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id), 
	CONSTRAINT fk_input_link_fits_network_id_link FOREIGN KEY(network_id, link) REFERENCES network_links (network_id, link)
)
 WITHOUT ROWID

;
INSERT INTO "input_link_fits" VALUES(2,0,2,'east',10,1,1,7.67982062780268677232e+01,0.99849470078926);
INSERT INTO "input_link_fits" VALUES(3,0,3,'east',10,1,1,7.67982062780268677232e+01,0.99849470078926);
CREATE TABLE input_maximum_stock (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	blood_group TEXT, 
	units INTEGER NOT NULL, 
	CONSTRAINT pk_input_maximum_stock PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_maximum_stock_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
CREATE TABLE input_minimum_stock (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	blood_group TEXT, 
	units INTEGER NOT NULL, 
	CONSTRAINT pk_input_minimum_stock PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_minimum_stock_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
CREATE TABLE input_product (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	shelf_life INTEGER NOT NULL, 
	compatibility TEXT NOT NULL, 
	substitution_penalty DOUBLE NOT NULL, 
	expiry_cost DOUBLE NOT NULL, 
	holding_cost DOUBLE NOT NULL, forecast_days INTEGER, 
	CONSTRAINT pk_input_product PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_product_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
INSERT INTO "input_product" VALUES(4,0,'platelets',7,'platelets',30.0,25.0,0.549,NULL);
INSERT INTO "input_product" VALUES(5,0,'red cells',35,'red_cells',30.0,25.0,0.5,NULL);
INSERT INTO "input_product" VALUES(6,0,'whole blood',35,'exact',0.0,0.0,0.0,28);
INSERT INTO "input_product" VALUES(7,0,'red cells',35,'red_cells',30.0,25.0,0.5,NULL);
CREATE TABLE input_rounds (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	round TEXT NOT NULL, 
	fixed_cost DOUBLE NOT NULL, 
	CONSTRAINT pk_input_rounds PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_rounds_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
CREATE TABLE input_stock (
	inputs_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	blood_group TEXT, 
	expiry TEXT NOT NULL, 
	available TEXT NOT NULL, 
	units INTEGER NOT NULL, 
	unit_id TEXT, product_code TEXT, 
	CONSTRAINT pk_input_stock PRIMARY KEY (inputs_id, position), 
	CONSTRAINT fk_input_stock_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id)
)
 WITHOUT ROWID

;
INSERT INTO "input_stock" VALUES(4,0,'Clinic','O+','2025-04-03','2025-04-01',1,NULL,NULL);
INSERT INTO "input_stock" VALUES(4,1,'General','O-','2025-04-03','2025-04-01',3,NULL,NULL);
INSERT INTO "input_stock" VALUES(4,2,'Store',NULL,'2025-04-06','2025-04-02',6,NULL,NULL);
INSERT INTO "input_stock" VALUES(4,3,'Store','A+','2025-04-05','2025-04-01',8,NULL,NULL);
INSERT INTO "input_stock" VALUES(4,4,'Store','O+','2025-04-04','2025-04-01',14,NULL,NULL);
INSERT INTO "input_stock" VALUES(5,0,'Clinic','O+','2025-04-03','2025-04-01',12,NULL,NULL);
INSERT INTO "input_stock" VALUES(5,1,'General','O+','2025-04-09','2025-04-01',2,NULL,NULL);
INSERT INTO "input_stock" VALUES(5,2,'Store',NULL,'2025-05-04','2025-04-02',5,NULL,NULL);
INSERT INTO "input_stock" VALUES(5,3,'Store','A+','2025-04-22','2025-04-01',17,NULL,NULL);
INSERT INTO "input_stock" VALUES(5,4,'Store','O+','2025-04-20','2025-04-01',30,NULL,NULL);
INSERT INTO "input_stock" VALUES(5,5,'Store','O-','2025-04-25','2025-04-01',9,NULL,NULL);
INSERT INTO "input_stock" VALUES(6,0,'Lab',NULL,'2025-05-05','2025-04-01',20,NULL,NULL);
INSERT INTO "input_stock" VALUES(7,0,'Clinic','O+','2025-04-03','2025-04-01',12,NULL,NULL);
INSERT INTO "input_stock" VALUES(7,1,'General','O+','2025-04-09','2025-04-01',2,NULL,NULL);
INSERT INTO "input_stock" VALUES(7,2,'Store',NULL,'2025-05-04','2025-04-02',5,NULL,NULL);
INSERT INTO "input_stock" VALUES(7,3,'Store','A+','2025-04-22','2025-04-01',17,NULL,NULL);
INSERT INTO "input_stock" VALUES(7,4,'Store','O+','2025-04-20','2025-04-01',30,NULL,NULL);
INSERT INTO "input_stock" VALUES(7,5,'Store','O-','2025-04-25','2025-04-01',9,NULL,NULL);
CREATE TABLE inputs (
	inputs_id INTEGER NOT NULL, 
	network_id INTEGER NOT NULL, 
	risk_aversion DOUBLE NOT NULL, 
	period TEXT NOT NULL, 
	as_of TEXT, 
	settings TEXT NOT NULL, 
	digest TEXT NOT NULL, 
	checksums TEXT NOT NULL, 
	CONSTRAINT pk_inputs PRIMARY KEY (inputs_id), 
	CONSTRAINT ck_inputs_risk_aversion CHECK (risk_aversion >= 0), 
	CONSTRAINT fk_inputs_network_id FOREIGN KEY(network_id) REFERENCES networks (network_id)
);
INSERT INTO "inputs" VALUES(1,1,1.0,'day',NULL,'{"by_weekday": "no", "demand_scale": 1.0, "distribution": "uniform", "fit": "moments", "missing": "skip", "period": "day", "risk_aversion": 1.0, "window": 91}','b6aacee94a5a6da3cc45f61155b0d063201b4643116dae86cf107c0b302887e3','{"inputs": "3OLpaw==", "input_demand": "imv8BA=="}');
INSERT INTO "inputs" VALUES(2,2,1.0,'day','2025-03-31','{"as_of": "2025-03-31", "by_weekday": "no", "demand_scale": 1.0, "distribution": "uniform", "fit": "moments", "missing": "skip", "period": "day", "risk_aversion": 1.0, "window": 91}','71bff21430789c5952addddf5deb2d48e2486f713dc5bfb3c386db006be70ca1','{"inputs": "udY+Qw==", "input_demand": "MwVyjfWBMbw=", "input_link_fits": "99MmnA=="}');
INSERT INTO "inputs" VALUES(3,3,1.0,'day','2025-03-31','{"as_of": "2025-03-31", "by_weekday": "no", "demand_scale": 1.0, "distribution": "empirical", "fit": "moments", "missing": "skip", "period": "day", "risk_aversion": 1.0, "window": 91}','24d1d4214d6472701c71c015d995988ad06a0955d410b354c55be2fac612528c','{"inputs": "w2OrJA==", "input_demand": "fCQdjU6CcnA=", "input_link_fits": "99MmnA=="}');
INSERT INTO "inputs" VALUES(4,4,1.0,'day','2025-03-31','{"as_of": "2025-03-31", "demand_scale": 1.0, "horizon": 14, "missing": "skip", "period": "day", "product": "platelets", "risk_aversion": 1.0}','84887927082799133a13360e0d93dd048d49b6c429a999ca3d1a6e85ff888faf','{"inputs": "LPlTKQ==", "input_demand": "2ziU7fXw3Ew=", "input_product": "ZzvYhw==", "input_blood_groups": "YweWrPkgtZHos2YG", "input_stock": "UH/OB9wMWWxhNAC0yevV9DqLkb4=", "input_components": "X/3NEA==", "input_forecast": "1MaED1uG5T/KfB0kt8sxrMs0aVtDA460"}');
INSERT INTO "inputs" VALUES(5,4,1.0,'day','2025-03-31','{"as_of": "2025-03-31", "demand_scale": 1.0, "horizon": 14, "missing": "skip", "period": "day", "product": "red cells", "risk_aversion": 1.0}','faa6502b2c6fbcff9519d43d5dd3710cc4c8f067f079639b86b77d1c2754dba0','{"inputs": "M7gcuw==", "input_demand": "2ziU7fXw3Ew=", "input_product": "Xsk5MA==", "input_blood_groups": "YweWrPkgtZHos2YG", "input_stock": "8CPqUhd7Wvn6+5DOlpPb7mtX0OX/jDFZ", "input_components": "nOel/A==", "input_forecast": "1MaED1uG5T/KfB0kt8sxrMs0aVtDA460"}');
INSERT INTO "inputs" VALUES(6,5,1.0,'day','2025-03-31','{"as_of": "2025-03-31", "demand_scale": 1.0, "horizon": 14, "missing": "skip", "period": "day", "product": "whole blood", "risk_aversion": 1.0}','80ea4b6e7257ca87457014a1b83f7152a7efc75a9a3e7fd23a083827c72445c5','{"inputs": "Rt4IZg==", "input_product": "L+uhKw==", "input_blood_groups": "YweWrPkgtZHos2YG", "input_stock": "f+geLw==", "input_firm_orders": "lWVc83txTv+rQRAC", "input_components": "X/3NED13shQ="}');
INSERT INTO "inputs" VALUES(7,6,1.0,'day','2025-03-31','{"as_of": "2025-03-31", "demand_scale": 1.0, "horizon": 14, "missing": "skip", "period": "day", "product": "red cells", "risk_aversion": 1.0}','ac02bb042c4a850b4a94528dd941153c88527a704329a7f4175a3e096d0798e9','{"inputs": "M7gcuw==", "input_demand": "2ziU7fXw3Ew=", "input_product": "Xsk5MA==", "input_blood_groups": "YweWrPkgtZHos2YG", "input_stock": "8CPqUhd7Wvn6+5DOlpPb7mtX0OX/jDFZ", "input_forecast": "hnARLeFmUKRtJUev94ehIdlN5akbLudQ"}');
CREATE TABLE link_history (
	series_id INTEGER NOT NULL, 
	date TEXT NOT NULL, 
	units_in DOUBLE NOT NULL, 
	units_out DOUBLE, 
	cost DOUBLE, 
	CONSTRAINT pk_link_history PRIMARY KEY (series_id, date), 
	CONSTRAINT ck_link_history_cost CHECK (cost >= 0), 
	CONSTRAINT ck_link_history_units_in CHECK (units_in >= 0), 
	CONSTRAINT ck_link_history_units_out CHECK (units_out >= 0), 
	CONSTRAINT fk_link_history_series_id FOREIGN KEY(series_id) REFERENCES link_series (series_id)
)
 WITHOUT ROWID

;
INSERT INTO "link_history" VALUES(3,'2025-03-22',10.0,9.0,150.0);
INSERT INTO "link_history" VALUES(3,'2025-03-23',11.0,9.9,162.0);
INSERT INTO "link_history" VALUES(3,'2025-03-24',12.0,10.8,176.0);
INSERT INTO "link_history" VALUES(3,'2025-03-25',13.0,11.7,192.0);
INSERT INTO "link_history" VALUES(3,'2025-03-26',14.0,12.6,210.0);
INSERT INTO "link_history" VALUES(3,'2025-03-27',15.0,13.5,230.0);
INSERT INTO "link_history" VALUES(3,'2025-03-28',16.0,14.4,252.0);
INSERT INTO "link_history" VALUES(3,'2025-03-29',17.0,15.3,276.0);
INSERT INTO "link_history" VALUES(3,'2025-03-30',18.0,16.2,302.0);
INSERT INTO "link_history" VALUES(3,'2025-03-31',19.0,17.1,330.0);
CREATE TABLE link_results (
	run_id INTEGER NOT NULL, 
	link_no INTEGER NOT NULL, 
	network_id INTEGER NOT NULL, 
	flow DOUBLE NOT NULL, 
	waste DOUBLE NOT NULL, 
	capacity_worth DOUBLE, 
	capacity_worth_confirmed DOUBLE, 
	loss_worth DOUBLE, 
	loss_worth_confirmed DOUBLE, 
	CONSTRAINT pk_link_results PRIMARY KEY (run_id, link_no), 
	CONSTRAINT ck_link_results_flow CHECK (flow >= 0), 
	CONSTRAINT ck_link_results_waste CHECK (waste >= 0), 
	CONSTRAINT fk_link_results_network_id_link_no FOREIGN KEY(network_id, link_no) REFERENCES network_links (network_id, link_no), 
	CONSTRAINT fk_link_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "link_results" VALUES(1,0,1,1.47619047619047627506e+00,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(1,1,1,1.47619047619047627506e+00,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(1,2,1,1.47619047619047627506e+00,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(1,3,1,1.47619047619047627506e+00,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(1,4,1,1.47619047619047627506e+00,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(1,5,1,1.47619047619047627506e+00,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(2,0,2,8.0,7.99999999999999822364e-01,3.42287461025717121287e+01,3.26635365459262629874e+01,4.16895386644841,4.16284454890399047144e+00);
INSERT INTO "link_results" VALUES(2,1,2,2.30806950881824803891e+01,1.15403475440912495209e+00,NULL,NULL,1.12519538030491261793e+01,1.10998580175263441562e+01);
INSERT INTO "link_results" VALUES(2,2,2,7.2,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(2,3,2,1.90071265295755260638e+01,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(2,4,2,2.91953380419782870802e+00,5.8390676083956628839e-02,NULL,NULL,1.5764979532724185951e+00,1.56088586669102369341e+00);
INSERT INTO "link_results" VALUES(3,0,3,8.0,7.99999999999999822364e-01,7.9513201510502710791e+02,7.94259016049121783012e+02,7.1804800000000057027e+01,7.18041600000760809035e+01);
INSERT INTO "link_results" VALUES(3,1,3,0.0,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(3,2,3,7.2,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(3,3,3,0.0,0.0,NULL,NULL,0.0,NULL);
INSERT INTO "link_results" VALUES(3,4,3,0.0,0.0,NULL,NULL,0.0,NULL);
CREATE TABLE link_series (
	series_id INTEGER NOT NULL, 
	region_id INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	CONSTRAINT pk_link_series PRIMARY KEY (series_id), 
	CONSTRAINT fk_link_series_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id), 
	CONSTRAINT uq_link_series_region_id_link UNIQUE (region_id, link)
)
 WITHOUT ROWID

;
INSERT INTO "link_series" VALUES(3,2,'east');
CREATE TABLE links (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	from_facility TEXT NOT NULL, 
	to_facility TEXT NOT NULL, 
	multiplier DOUBLE, 
	capacity DOUBLE, 
	cost_linear DOUBLE, 
	cost_quadratic DOUBLE, 
	cost_power DOUBLE, 
	cost_exponent DOUBLE, 
	discard_per_wasted_unit DOUBLE, 
	discard_linear DOUBLE, 
	discard_quadratic DOUBLE, 
	risk_linear DOUBLE, 
	risk_quadratic DOUBLE, days INTEGER, weekdays TEXT, product TEXT, blood_group TEXT, fixed_cost DOUBLE, round TEXT, urgent_cost DOUBLE, notice INTEGER, multiplier_sd DOUBLE, 
	CONSTRAINT pk_links PRIMARY KEY (region_id, position), 
	CONSTRAINT ck_links_capacity CHECK (capacity >= 0), 
	CONSTRAINT ck_links_cost_exponent CHECK (cost_exponent >= 1), 
	CONSTRAINT ck_links_cost_linear CHECK (cost_linear >= 0), 
	CONSTRAINT ck_links_cost_power CHECK (cost_power >= 0), 
	CONSTRAINT ck_links_cost_quadratic CHECK (cost_quadratic >= 0), 
	CONSTRAINT ck_links_discard_linear CHECK (discard_linear >= 0), 
	CONSTRAINT ck_links_discard_per_wasted_unit CHECK (discard_per_wasted_unit >= 0), 
	CONSTRAINT ck_links_discard_quadratic CHECK (discard_quadratic >= 0), 
	CONSTRAINT ck_links_multiplier CHECK (multiplier > 0 AND multiplier <= 1), 
	CONSTRAINT ck_links_risk_linear CHECK (risk_linear >= 0), 
	CONSTRAINT ck_links_risk_quadratic CHECK (risk_quadratic >= 0), 
	CONSTRAINT fk_links_region_id_from_facility FOREIGN KEY(region_id, from_facility) REFERENCES facilities (region_id, facility), 
	CONSTRAINT fk_links_region_id_to_facility FOREIGN KEY(region_id, to_facility) REFERENCES facilities (region_id, facility), 
	CONSTRAINT fk_links_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id), 
	CONSTRAINT uq_links_region_id_link UNIQUE (region_id, link)
)
 WITHOUT ROWID

;
INSERT INTO "links" VALUES(1,0,'a','O','CS1',1.0,NULL,6.0,1.0,NULL,NULL,NULL,NULL,0.0,NULL,2.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(1,1,'b','CS1','BC1',1.0,NULL,7.0,2.0,NULL,NULL,NULL,NULL,0.0,NULL,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(1,2,'c','BC1','CL1',1.0,NULL,11.0,1.0,NULL,NULL,NULL,NULL,0.0,NULL,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(1,3,'d','CL1','SF1',1.0,NULL,11.0,3.0,NULL,NULL,NULL,NULL,0.0,NULL,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(1,4,'e','SF1','DC1',1.0,NULL,2.0,1.0,NULL,NULL,NULL,NULL,0.0,NULL,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(1,5,'f','DC1','R1',1.0,NULL,1.0,1.0,NULL,NULL,NULL,NULL,0.0,NULL,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(2,0,'east','Donors','East lab',NULL,8.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,0.1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(2,1,'west','Donors','West lab',0.95,NULL,14.0,0.5,NULL,NULL,NULL,NULL,NULL,NULL,0.2,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(2,2,'east-general','East lab','General',1.0,NULL,1.0,0.1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(2,3,'west-general','West lab','General',1.0,NULL,2.0,0.1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(2,4,'west-clinic','West lab','Clinic',0.98,NULL,3.0,0.2,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(3,0,'hall','Donors','Lab',0.8,60.0,120.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,1,NULL,'whole blood',NULL,50.0,NULL,NULL,3,0.1);
INSERT INTO "links" VALUES(3,1,'test','Lab','Store',0.95,NULL,40.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(3,2,'van-general','Store','General',1.0,NULL,4.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(3,3,'van-clinic','Store','Clinic',1.0,NULL,7.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(3,4,'back','Clinic','General',1.0,NULL,15.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(4,0,'collect','Donors','Lab',1.0,60.0,120.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'Mon Tue Wed Thu Fri Sat',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(4,1,'test','Lab','Store',0.95,NULL,40.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(4,2,'van-general','Store','General',1.0,NULL,4.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(4,3,'van-clinic','Store','Clinic',1.0,NULL,7.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "links" VALUES(4,4,'back','Clinic','General',1.0,NULL,15.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE network_facilities (
	network_id INTEGER NOT NULL, 
	facility_no INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	name TEXT NOT NULL, 
	latitude DOUBLE, 
	longitude DOUBLE, holds_stock INTEGER, source TEXT, 
	CONSTRAINT pk_network_facilities PRIMARY KEY (network_id, facility_no), 
	CONSTRAINT ck_network_facilities_kind CHECK (kind IN ('origin', 'collection_site', 'blood_center', 'component_lab', 'storage_facility', 'distribution_center', 'demand_point')), 
	CONSTRAINT fk_network_facilities_network_id FOREIGN KEY(network_id) REFERENCES networks (network_id), 
	CONSTRAINT uq_network_facilities_facility_network_id UNIQUE (facility, network_id)
)
 WITHOUT ROWID

;
INSERT INTO "network_facilities" VALUES(1,0,'O','origin','O',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(1,1,'CS1','collection_site','CS1',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(1,2,'BC1','blood_center','BC1',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(1,3,'CL1','component_lab','CL1',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(1,4,'SF1','storage_facility','SF1',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(1,5,'DC1','distribution_center','DC1',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(1,6,'R1','demand_point','R1',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(2,0,'Donors','origin','Donors',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(2,1,'East lab','component_lab','East lab',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(2,2,'West lab','component_lab','West lab',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(2,3,'General','demand_point','General',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(2,4,'Clinic','demand_point','Clinic',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(3,0,'Donors','origin','Donors',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(3,1,'East lab','component_lab','East lab',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(3,2,'West lab','component_lab','West lab',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(3,3,'General','demand_point','General',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(3,4,'Clinic','demand_point','Clinic',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(4,0,'Clinic','demand_point','Clinic',NULL,NULL,1,NULL);
INSERT INTO "network_facilities" VALUES(4,1,'Donors','origin','Donors',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(4,2,'General','demand_point','General',NULL,NULL,1,NULL);
INSERT INTO "network_facilities" VALUES(4,3,'Lab','component_lab','Lab',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(4,4,'Store','storage_facility','Store',NULL,NULL,1,NULL);
INSERT INTO "network_facilities" VALUES(5,0,'Donors','origin','Donors',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(5,1,'Lab','component_lab','Lab',NULL,NULL,1,NULL);
INSERT INTO "network_facilities" VALUES(6,0,'Clinic','demand_point','Clinic',NULL,NULL,1,NULL);
INSERT INTO "network_facilities" VALUES(6,1,'Donors','origin','Donors',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(6,2,'General','demand_point','General',NULL,NULL,1,NULL);
INSERT INTO "network_facilities" VALUES(6,3,'Lab','component_lab','Lab',NULL,NULL,NULL,NULL);
INSERT INTO "network_facilities" VALUES(6,4,'Store','storage_facility','Store',NULL,NULL,1,NULL);
CREATE TABLE network_links (
	network_id INTEGER NOT NULL, 
	link_no INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	from_facility TEXT NOT NULL, 
	to_facility TEXT NOT NULL, 
	multiplier DOUBLE NOT NULL, 
	capacity DOUBLE, 
	cost_linear DOUBLE NOT NULL, 
	cost_quadratic DOUBLE NOT NULL, 
	cost_power DOUBLE NOT NULL, 
	cost_exponent DOUBLE NOT NULL, 
	discard_per_wasted_unit DOUBLE NOT NULL, 
	discard_linear DOUBLE NOT NULL, 
	discard_quadratic DOUBLE NOT NULL, 
	risk_linear DOUBLE NOT NULL, 
	risk_quadratic DOUBLE NOT NULL, days INTEGER, weekdays TEXT, blood_group TEXT, fixed_cost DOUBLE, round TEXT, urgent_cost DOUBLE, notice INTEGER, multiplier_sd DOUBLE, 
	CONSTRAINT pk_network_links PRIMARY KEY (network_id, link_no), 
	CONSTRAINT ck_network_links_capacity CHECK (capacity >= 0), 
	CONSTRAINT ck_network_links_cost_exponent CHECK (cost_exponent >= 1), 
	CONSTRAINT ck_network_links_cost_linear CHECK (cost_linear >= 0), 
	CONSTRAINT ck_network_links_cost_power CHECK (cost_power >= 0), 
	CONSTRAINT ck_network_links_cost_quadratic CHECK (cost_quadratic >= 0), 
	CONSTRAINT ck_network_links_discard_linear CHECK (discard_linear >= 0), 
	CONSTRAINT ck_network_links_discard_per_wasted_unit CHECK (discard_per_wasted_unit >= 0), 
	CONSTRAINT ck_network_links_discard_quadratic CHECK (discard_quadratic >= 0), 
	CONSTRAINT ck_network_links_multiplier CHECK (multiplier > 0 AND multiplier <= 1), 
	CONSTRAINT ck_network_links_risk_linear CHECK (risk_linear >= 0), 
	CONSTRAINT ck_network_links_risk_quadratic CHECK (risk_quadratic >= 0), 
	CONSTRAINT fk_network_links_network_id_from_facility FOREIGN KEY(network_id, from_facility) REFERENCES network_facilities (network_id, facility), 
	CONSTRAINT fk_network_links_network_id_to_facility FOREIGN KEY(network_id, to_facility) REFERENCES network_facilities (network_id, facility), 
	CONSTRAINT fk_network_links_network_id FOREIGN KEY(network_id) REFERENCES networks (network_id), 
	CONSTRAINT uq_network_links_link_network_id UNIQUE (link, network_id)
)
 WITHOUT ROWID

;
INSERT INTO "network_links" VALUES(1,0,'a','O','CS1',1.0,NULL,6.0,1.0,0.0,1.0,0.0,0.0,0.0,0.0,2.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(1,1,'b','CS1','BC1',1.0,NULL,7.0,2.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(1,2,'c','BC1','CL1',1.0,NULL,11.0,1.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(1,3,'d','CL1','SF1',1.0,NULL,11.0,3.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(1,4,'e','SF1','DC1',1.0,NULL,2.0,1.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(1,5,'f','DC1','R1',1.0,NULL,1.0,1.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(2,0,'east','Donors','East lab',0.9,8.0,0.0,6.91999055935803686345e-01,0.0,1.0,0.0,0.0,0.0,0.0,0.1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(2,1,'west','Donors','West lab',0.95,NULL,14.0,0.5,0.0,1.0,0.0,0.0,0.0,0.0,0.2,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(2,2,'east-general','East lab','General',1.0,NULL,1.0,0.1,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(2,3,'west-general','West lab','General',1.0,NULL,2.0,0.1,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(2,4,'west-clinic','West lab','Clinic',0.98,NULL,3.0,0.2,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(3,0,'east','Donors','East lab',0.9,8.0,0.0,6.91999055935803686345e-01,0.0,1.0,0.0,0.0,0.0,0.0,0.1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(3,1,'west','Donors','West lab',0.95,0.0,14.0,0.5,0.0,1.0,0.0,0.0,0.0,0.0,0.2,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(3,2,'east-general','East lab','General',1.0,NULL,1.0,0.1,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(3,3,'west-general','West lab','General',1.0,0.0,2.0,0.1,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(3,4,'west-clinic','West lab','Clinic',0.98,0.0,3.0,0.2,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(4,0,'back','Clinic','General',1.0,NULL,15.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(4,1,'test','Lab','Store',0.95,NULL,40.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(4,2,'van-clinic','Store','Clinic',1.0,NULL,7.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(4,3,'van-general','Store','General',1.0,NULL,4.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(5,0,'hall','Donors','Lab',0.8,60.0,120.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,1,NULL,NULL,50.0,NULL,NULL,3,0.1);
INSERT INTO "network_links" VALUES(6,0,'back','Clinic','General',1.0,NULL,15.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(6,1,'collect','Donors','Lab',1.0,60.0,120.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,'Mon Tue Wed Thu Fri Sat',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(6,2,'test','Lab','Store',0.95,NULL,40.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(6,3,'van-clinic','Store','Clinic',1.0,NULL,7.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "network_links" VALUES(6,4,'van-general','Store','General',1.0,NULL,4.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE networks (
	network_id INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	checksums TEXT NOT NULL, 
	CONSTRAINT pk_networks PRIMARY KEY (network_id)
);
INSERT INTO "networks" VALUES(1,'e7791faf6fbe39f5bc8b529ebc653c7d47c60bf37b4a7402a690f3c2c40e2746','{"network_facilities": "WVCz/CBOG1Wgs/dS63ehR8DLWPpCkQLqm/YydQ==", "network_links": "SHkNWSlL4/lemZ9M4ZLrRrEd8iy1QU7H"}');
INSERT INTO "networks" VALUES(2,'442cb6a5b2daa71f58f7030c8813784be6f113b675b3092c0c11b3a6741b820d','{"network_facilities": "HZ7VugyVM9PXy6SRriY3FB/naNQ=", "network_links": "HyPF3EQqte6aD1+vqVcI/9Kxfj8="}');
INSERT INTO "networks" VALUES(3,'144a50506de2869313b11545d8b7afd0444284774db5ec2b6d1b2ed823600b5b','{"network_facilities": "HZ7VugyVM9PXy6SRriY3FB/naNQ=", "network_links": "HyPF3FVg0bGaD1+vxyp8mb92TAY="}');
INSERT INTO "networks" VALUES(4,'eb0f49419809e9c879290d0193a6104e04c1e78523c6c4131461089a396b5ad7','{"network_facilities": "pEzNlLebD0tCcZ2MjaTY1h3dC5k=", "network_links": "HkcYsJysg1i6yh1BXCsjSg=="}');
INSERT INTO "networks" VALUES(5,'0f6d5aae41467163bd5f78c151fac4105c10b8080eaca65b3e4bc79673963269','{"network_facilities": "HZ7VurEILhs=", "network_links": "TapuDA=="}');
INSERT INTO "networks" VALUES(6,'8fe1bf897d4bb7f79d31d09042942d501bee89db1880783c8cde10e2c113e846','{"network_facilities": "pEzNlLebD0tCcZ2MjaTY1h3dC5k=", "network_links": "HkcYsL9pGMtB7vV1IKFEgVJrOCQ="}');
CREATE TABLE path_results (
	run_id INTEGER NOT NULL, 
	path INTEGER NOT NULL, 
	point_no INTEGER NOT NULL, 
	mu DOUBLE NOT NULL, 
	flow DOUBLE NOT NULL, 
	CONSTRAINT pk_path_results PRIMARY KEY (run_id, path), 
	CONSTRAINT ck_path_results_flow CHECK (flow >= 0), 
	CONSTRAINT ck_path_results_mu CHECK (mu >= 0), 
	CONSTRAINT fk_path_results_run_id_point_no FOREIGN KEY(run_id, point_no) REFERENCES demand_results (run_id, point_no), 
	CONSTRAINT fk_path_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "path_results" VALUES(1,1,0,1.0,1.47619047619047627506e+00);
INSERT INTO "path_results" VALUES(2,1,0,0.9,8.00000000000000177635e+00);
INSERT INTO "path_results" VALUES(2,2,0,0.95,2.00075016100795046716e+01);
INSERT INTO "path_results" VALUES(2,3,1,9.30999999999999938715e-01,3.07319347810297704981e+00);
INSERT INTO "path_results" VALUES(3,1,0,0.9,8.0);
CREATE TABLE path_steps (
	run_id INTEGER NOT NULL, 
	path INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	link_no INTEGER NOT NULL, 
	alpha_ap DOUBLE NOT NULL, 
	CONSTRAINT pk_path_steps PRIMARY KEY (run_id, path, position), 
	CONSTRAINT ck_path_steps_alpha_ap CHECK (alpha_ap >= 0), 
	CONSTRAINT fk_path_steps_run_id_link_no FOREIGN KEY(run_id, link_no) REFERENCES link_results (run_id, link_no), 
	CONSTRAINT fk_path_steps_run_id_path FOREIGN KEY(run_id, path) REFERENCES path_results (run_id, path)
)
 WITHOUT ROWID

;
INSERT INTO "path_steps" VALUES(1,1,1,0,1.0);
INSERT INTO "path_steps" VALUES(1,1,2,1,1.0);
INSERT INTO "path_steps" VALUES(1,1,3,2,1.0);
INSERT INTO "path_steps" VALUES(1,1,4,3,1.0);
INSERT INTO "path_steps" VALUES(1,1,5,4,1.0);
INSERT INTO "path_steps" VALUES(1,1,6,5,1.0);
INSERT INTO "path_steps" VALUES(2,1,1,0,1.0);
INSERT INTO "path_steps" VALUES(2,1,2,2,0.9);
INSERT INTO "path_steps" VALUES(2,2,1,1,1.0);
INSERT INTO "path_steps" VALUES(2,2,2,3,0.95);
INSERT INTO "path_steps" VALUES(2,3,1,1,1.0);
INSERT INTO "path_steps" VALUES(2,3,2,4,0.95);
INSERT INTO "path_steps" VALUES(3,1,1,0,1.0);
INSERT INTO "path_steps" VALUES(3,1,2,2,0.9);
CREATE TABLE production_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	date TEXT NOT NULL, 
	facility TEXT NOT NULL, 
	route TEXT NOT NULL, 
	blood_group TEXT, 
	units INTEGER NOT NULL, 
	expected_units DOUBLE NOT NULL, 
	to_facility TEXT NOT NULL, 
	available TEXT NOT NULL, 
	expiry TEXT, 
	status TEXT NOT NULL, 
	CONSTRAINT pk_production_results PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_production_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "production_results" VALUES(5,0,'2025-04-01','Lab','["test"]','A+',8,3.091261,'Store','2025-04-02','2025-04-07','order');
INSERT INTO "production_results" VALUES(5,1,'2025-04-01','Lab','["test"]','O+',10,5.569281,'Store','2025-04-02','2025-04-07','order');
INSERT INTO "production_results" VALUES(5,2,'2025-04-01','Lab','["test"]','O-',4,0.594548,'Store','2025-04-02','2025-04-07','order');
INSERT INTO "production_results" VALUES(5,3,'2025-04-02','Lab','["test"]',NULL,5,5.0,'Store','2025-04-03','2025-04-08','outlook');
INSERT INTO "production_results" VALUES(5,4,'2025-04-03','Lab','["test"]',NULL,6,6.0,'Store','2025-04-04','2025-04-09','outlook');
INSERT INTO "production_results" VALUES(5,5,'2025-04-04','Lab','["test"]',NULL,5,5.0,'Store','2025-04-05','2025-04-10','outlook');
INSERT INTO "production_results" VALUES(5,6,'2025-04-05','Lab','["test"]',NULL,23,23.0,'Store','2025-04-06','2025-04-11','outlook');
INSERT INTO "production_results" VALUES(5,7,'2025-04-06','Lab','["test"]',NULL,22,22.0,'Store','2025-04-07','2025-04-12','outlook');
INSERT INTO "production_results" VALUES(5,8,'2025-04-07','Lab','["test"]',NULL,23,23.0,'Store','2025-04-08','2025-04-13','outlook');
INSERT INTO "production_results" VALUES(5,9,'2025-04-08','Lab','["test"]',NULL,4,4.0,'Store','2025-04-09','2025-04-14','outlook');
INSERT INTO "production_results" VALUES(5,10,'2025-04-09','Lab','["test"]',NULL,23,23.0,'Store','2025-04-10','2025-04-15','outlook');
INSERT INTO "production_results" VALUES(5,11,'2025-04-10','Lab','["test"]',NULL,22,22.0,'Store','2025-04-11','2025-04-16','outlook');
INSERT INTO "production_results" VALUES(5,12,'2025-04-11','Lab','["test"]',NULL,6,6.0,'Store','2025-04-12','2025-04-17','outlook');
INSERT INTO "production_results" VALUES(5,13,'2025-04-12','Lab','["test"]',NULL,5,5.0,'Store','2025-04-13','2025-04-18','outlook');
INSERT INTO "production_results" VALUES(5,14,'2025-04-13','Lab','["test"]',NULL,6,6.0,'Store','2025-04-14','2025-04-19','outlook');
INSERT INTO "production_results" VALUES(5,15,'2025-04-14','Lab','["test"]',NULL,6,6.0,'Store','2025-04-15','2025-04-20','outlook');
INSERT INTO "production_results" VALUES(5,16,'2025-04-15','Lab','["test"]',NULL,16,16.0,'Store','2025-04-16','2025-04-21','outlook');
INSERT INTO "production_results" VALUES(5,17,'2025-04-16','Lab','["test"]',NULL,16,16.0,'Store','2025-04-17','2025-04-22','outlook');
INSERT INTO "production_results" VALUES(5,18,'2025-04-17','Lab','["test"]',NULL,16,16.0,'Store','2025-04-18','2025-04-23','outlook');
INSERT INTO "production_results" VALUES(6,0,'2025-04-01','Lab','["test"]','A+',1,1.0,'Store','2025-04-02','2025-05-05','order');
INSERT INTO "production_results" VALUES(6,1,'2025-04-01','Lab','["test"]','O-',7,1.67117,'Store','2025-04-02','2025-05-05','order');
INSERT INTO "production_results" VALUES(6,2,'2025-04-02','Lab','["test"]',NULL,5,5.0,'Store','2025-04-03','2025-05-06','outlook');
INSERT INTO "production_results" VALUES(6,3,'2025-04-03','Lab','["test"]',NULL,6,6.0,'Store','2025-04-04','2025-05-07','outlook');
INSERT INTO "production_results" VALUES(6,4,'2025-04-04','Lab','["test"]',NULL,12,12.0,'Store','2025-04-05','2025-05-08','outlook');
INSERT INTO "production_results" VALUES(6,5,'2025-04-05','Lab','["test"]',NULL,26,26.0,'Store','2025-04-06','2025-05-09','outlook');
INSERT INTO "production_results" VALUES(6,6,'2025-04-06','Lab','["test"]',NULL,41,41.0,'Store','2025-04-07','2025-05-10','outlook');
INSERT INTO "production_results" VALUES(6,7,'2025-04-07','Lab','["test"]',NULL,48,48.0,'Store','2025-04-08','2025-05-11','outlook');
INSERT INTO "production_results" VALUES(6,8,'2025-04-08','Lab','["test"]',NULL,9,9.0,'Store','2025-04-09','2025-05-12','outlook');
INSERT INTO "production_results" VALUES(6,9,'2025-04-09','Lab','["test"]',NULL,48,48.0,'Store','2025-04-10','2025-05-13','outlook');
INSERT INTO "production_results" VALUES(6,10,'2025-04-10','Lab','["test"]',NULL,47,47.0,'Store','2025-04-11','2025-05-14','outlook');
INSERT INTO "production_results" VALUES(6,11,'2025-04-11','Lab','["test"]',NULL,12,12.0,'Store','2025-04-12','2025-05-15','outlook');
INSERT INTO "production_results" VALUES(6,12,'2025-04-12','Lab','["test"]',NULL,12,12.0,'Store','2025-04-13','2025-05-16','outlook');
INSERT INTO "production_results" VALUES(6,13,'2025-04-13','Lab','["test"]',NULL,12,12.0,'Store','2025-04-14','2025-05-17','outlook');
INSERT INTO "production_results" VALUES(6,14,'2025-04-14','Lab','["test"]',NULL,11,11.0,'Store','2025-04-15','2025-05-18','outlook');
INSERT INTO "production_results" VALUES(6,15,'2025-04-15','Lab','["test"]',NULL,42,42.0,'Store','2025-04-16','2025-05-19','outlook');
INSERT INTO "production_results" VALUES(6,16,'2025-04-16','Lab','["test"]',NULL,41,41.0,'Store','2025-04-17','2025-05-20','outlook');
INSERT INTO "production_results" VALUES(6,17,'2025-04-17','Lab','["test"]',NULL,41,41.0,'Store','2025-04-18','2025-05-21','outlook');
CREATE TABLE region_blood_groups (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	blood_group TEXT NOT NULL, 
	donor_share DOUBLE, 
	patient_share DOUBLE, 
	CONSTRAINT pk_region_blood_groups PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_blood_groups_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
CREATE TABLE region_calendar (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	date TEXT NOT NULL, 
	until TEXT, 
	capacity DOUBLE NOT NULL, 
	CONSTRAINT pk_region_calendar PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_calendar_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
CREATE TABLE region_components (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	made_from TEXT NOT NULL, 
	product TEXT NOT NULL, 
	yield DOUBLE NOT NULL, 
	cost DOUBLE, 
	CONSTRAINT pk_region_components PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_components_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
INSERT INTO "region_components" VALUES(3,0,'whole blood','platelets',0.5,30.0);
INSERT INTO "region_components" VALUES(3,1,'whole blood','red cells',1.0,10.0);
CREATE TABLE region_demand_forecast (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	date TEXT NOT NULL, 
	units DOUBLE NOT NULL, 
	product TEXT, 
	blood_group TEXT, 
	variance DOUBLE, 
	CONSTRAINT pk_region_demand_forecast PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_demand_forecast_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
CREATE TABLE region_distances (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	from_facility TEXT NOT NULL, 
	to_facility TEXT NOT NULL, 
	distance DOUBLE NOT NULL, 
	CONSTRAINT pk_region_distances PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_distances_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
CREATE TABLE region_firm_orders (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	units INTEGER NOT NULL, 
	date TEXT, 
	weekdays TEXT, 
	product TEXT, 
	blood_group TEXT, 
	reason TEXT, 
	CONSTRAINT pk_region_firm_orders PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_firm_orders_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
INSERT INTO "region_firm_orders" VALUES(3,0,'hall',15,'2025-04-01',NULL,'whole blood',NULL,NULL);
INSERT INTO "region_firm_orders" VALUES(3,1,'hall',15,'2025-04-02',NULL,'whole blood',NULL,NULL);
INSERT INTO "region_firm_orders" VALUES(3,2,'hall',15,'2025-04-03',NULL,'whole blood',NULL,NULL);
CREATE TABLE region_maximum_stock (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	units INTEGER NOT NULL, 
	product TEXT, 
	blood_group TEXT, 
	CONSTRAINT pk_region_maximum_stock PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_maximum_stock_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
CREATE TABLE region_minimum_stock (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	units INTEGER NOT NULL, 
	product TEXT, 
	blood_group TEXT, 
	CONSTRAINT pk_region_minimum_stock PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_minimum_stock_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
CREATE TABLE region_products (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	product TEXT NOT NULL, 
	shelf_life INTEGER NOT NULL, 
	compatibility TEXT, 
	shortage_penalty DOUBLE, 
	substitution_penalty DOUBLE, 
	expiry_cost DOUBLE, 
	holding_cost DOUBLE, 
	CONSTRAINT pk_region_products PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_products_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
INSERT INTO "region_products" VALUES(3,0,'red cells',35,'red_cells',NULL,30.0,25.0,0.5);
INSERT INTO "region_products" VALUES(3,1,'platelets',7,'platelets',NULL,30.0,25.0,NULL);
INSERT INTO "region_products" VALUES(4,0,'red cells',35,'red_cells',NULL,30.0,25.0,0.5);
INSERT INTO "region_products" VALUES(4,1,'platelets',7,'platelets',NULL,30.0,25.0,NULL);
CREATE TABLE region_rounds (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	round TEXT NOT NULL, 
	fixed_cost DOUBLE NOT NULL, 
	CONSTRAINT pk_region_rounds PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_rounds_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
CREATE TABLE region_stock (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	product TEXT, 
	blood_group TEXT, 
	expiry TEXT, 
	units INTEGER, 
	unit_id TEXT, 
	available TEXT, 
	counted TEXT, product_code TEXT, status TEXT, 
	CONSTRAINT pk_region_stock PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_stock_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
INSERT INTO "region_stock" VALUES(3,0,'Clinic','platelets','O+','2025-04-03',1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,1,'Clinic','red cells','O+','2025-04-03',12,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,2,'General','platelets','O-','2025-04-03',3,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,3,'General','red cells','O+','2025-04-09',2,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,4,'Lab','whole blood',NULL,NULL,20,NULL,'2025-04-01',NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,5,'Store','platelets',NULL,'2025-04-06',6,NULL,'2025-04-02',NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,6,'Store','platelets','A+','2025-04-05',8,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,7,'Store','platelets','O+','2025-04-04',14,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,8,'Store','red cells',NULL,'2025-05-04',5,NULL,'2025-04-02',NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,9,'Store','red cells','A+','2025-04-22',17,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,10,'Store','red cells','O+','2025-04-20',30,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(3,11,'Store','red cells','O-','2025-04-25',9,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,0,'Clinic','platelets','O+','2025-04-03',1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,1,'Clinic','red cells','O+','2025-04-03',12,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,2,'General','platelets','O-','2025-04-03',3,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,3,'General','red cells','O+','2025-04-09',2,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,4,'Store','platelets',NULL,'2025-04-06',6,NULL,'2025-04-02',NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,5,'Store','platelets','A+','2025-04-05',8,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,6,'Store','platelets','O+','2025-04-04',14,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,7,'Store','red cells',NULL,'2025-05-04',5,NULL,'2025-04-02',NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,8,'Store','red cells','A+','2025-04-22',17,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,9,'Store','red cells','O+','2025-04-20',30,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "region_stock" VALUES(4,10,'Store','red cells','O-','2025-04-25',9,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE region_translations (
	region_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	"column" TEXT NOT NULL, 
	value TEXT NOT NULL, 
	means TEXT NOT NULL, 
	CONSTRAINT pk_region_translations PRIMARY KEY (region_id, position), 
	CONSTRAINT fk_region_translations_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id)
)
 WITHOUT ROWID

;
CREATE TABLE regions (
	region_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	source TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	loaded_at TEXT NOT NULL, 
	settings TEXT NOT NULL, 
	warnings TEXT NOT NULL, retired_at TEXT, max_distance DOUBLE, stock_digest TEXT, stock_faults TEXT, stock_loaded TEXT, findings TEXT, 
	CONSTRAINT pk_regions PRIMARY KEY (region_id), 
	CONSTRAINT uq_regions_name UNIQUE (name)
);
INSERT INTO "regions" VALUES(1,'paper-example-1','/data/paper-example-1','ad5912bd521fa6ca6bedb7501994002fdd133fd5b977cb5749f127cf7e1197f2','2027-01-02 15:58:06','{"risk_aversion": 1.0}','[]',NULL,NULL,NULL,NULL,NULL,'[]');
INSERT INTO "regions" VALUES(2,'north','/data/north','1bc5c8244eb4c9f23d55209ce08d6998378449f3e02fcea0af44c0e05bafd171','2027-01-02 15:58:07','{}','[]',NULL,NULL,NULL,NULL,NULL,'[]');
INSERT INTO "regions" VALUES(3,'family','/data/family','b1de151e7325a8175e751d80e12a0c8ba7c1697c81fc66de03fd19bb7942e066','2027-01-02 15:58:14','{}','[]',NULL,NULL,'d6da970b6af87b4e08fdfa280d667046c684dbb8930be063977441cfac43482a',NULL,'{"d6da970b6af87b4e08fdfa280d667046c684dbb8930be063977441cfac43482a": ["2025-03-31", "2025-03-31", "2025-03-31"]}','[]');
INSERT INTO "regions" VALUES(4,'bank','/data/bank','1911a639e315e911896db2030362b610e242d6c81797f4b4de83558da47d2f56','2027-01-02 15:58:16','{}','[]',NULL,NULL,'8e51cee488b58423ea9f61ffee201c6db4601a4e95ff8a4ac419a7fa3abf7b55',NULL,'{"8e51cee488b58423ea9f61ffee201c6db4601a4e95ff8a4ac419a7fa3abf7b55": ["2025-03-31", "2025-03-31", "2025-03-31"]}','[]');
CREATE TABLE replay_by_day (
	study_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	scenario TEXT NOT NULL, 
	policy TEXT NOT NULL, 
	date TEXT, 
	cost DOUBLE, 
	demand INTEGER, 
	short INTEGER, 
	expired INTEGER, 
	substituted INTEGER, 
	held INTEGER, 
	CONSTRAINT pk_replay_by_day PRIMARY KEY (study_id, position), 
	CONSTRAINT fk_replay_by_day_study_id FOREIGN KEY(study_id) REFERENCES studies (study_id)
)
 WITHOUT ROWID

;
CREATE TABLE replay_by_facility (
	study_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	scenario TEXT NOT NULL, 
	policy TEXT NOT NULL, 
	facility TEXT, 
	demand INTEGER, 
	short INTEGER, 
	expired INTEGER, 
	substituted INTEGER, 
	days_of_stock DOUBLE, 
	CONSTRAINT pk_replay_by_facility PRIMARY KEY (study_id, position), 
	CONSTRAINT fk_replay_by_facility_study_id FOREIGN KEY(study_id) REFERENCES studies (study_id)
)
 WITHOUT ROWID

;
CREATE TABLE replay_by_group (
	study_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	scenario TEXT NOT NULL, 
	policy TEXT NOT NULL, 
	blood_group TEXT, 
	demand INTEGER, 
	short INTEGER, 
	expired INTEGER, 
	substituted INTEGER, 
	days_of_stock DOUBLE, 
	CONSTRAINT pk_replay_by_group PRIMARY KEY (study_id, position), 
	CONSTRAINT fk_replay_by_group_study_id FOREIGN KEY(study_id) REFERENCES studies (study_id)
)
 WITHOUT ROWID

;
CREATE TABLE replay_totals (
	study_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	scenario TEXT NOT NULL, 
	policy TEXT NOT NULL, 
	status TEXT, 
	reason TEXT, 
	cost DOUBLE, 
	demand INTEGER, 
	short INTEGER, 
	expired INTEGER, 
	substituted INTEGER, 
	days_of_stock DOUBLE, 
	spent DOUBLE, 
	penalties DOUBLE, 
	stock_used DOUBLE, 
	opening INTEGER, 
	collected INTEGER, 
	lost INTEGER, 
	closing INTEGER, 
	cost_margin DOUBLE, 
	short_margin DOUBLE, 
	expired_margin DOUBLE, 
	substituted_margin DOUBLE, 
	hospital_days DOUBLE, 
	store_days DOUBLE, 
	first_date TEXT, 
	last_date TEXT, 
	days INTEGER, 
	seed INTEGER, 
	changes TEXT, 
	assumptions TEXT, 
	warnings TEXT, trips INTEGER, urgent INTEGER, 
	CONSTRAINT pk_replay_totals PRIMARY KEY (study_id, position), 
	CONSTRAINT fk_replay_totals_study_id FOREIGN KEY(study_id) REFERENCES studies (study_id)
)
 WITHOUT ROWID

;
CREATE TABLE "runs" (
	run_id INTEGER NOT NULL, 
	region_id INTEGER NOT NULL, 
	inputs_id INTEGER, 
	purpose TEXT NOT NULL, 
	status TEXT NOT NULL, 
	started_at TEXT NOT NULL, 
	method TEXT NOT NULL, 
	algorithm TEXT, 
	changes TEXT NOT NULL, 
	reason TEXT, 
	objective DOUBLE, 
	operating_cost DOUBLE, 
	discard_cost DOUBLE, 
	risk_cost DOUBLE, 
	shortage_cost DOUBLE, 
	surplus_cost DOUBLE, 
	risk DOUBLE, 
	collected DOUBLE, 
	delivered DOUBLE, 
	wasted DOUBLE, 
	expected_demand DOUBLE, 
	expected_shortage DOUBLE, 
	balance DOUBLE, 
	gap DOUBLE, 
	mismatch DOUBLE, 
	versions TEXT NOT NULL, 
	digest TEXT NOT NULL, 
	checksums TEXT NOT NULL, 
	kind TEXT, 
	product TEXT, 
	CONSTRAINT pk_runs PRIMARY KEY (run_id), 
	CONSTRAINT fk_runs_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id), 
	CONSTRAINT fk_runs_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id), 
	CONSTRAINT ck_runs_purpose CHECK (purpose IN ('plan', 'what_if')), 
	CONSTRAINT ck_runs_status CHECK (status IN ('optimal', 'checked', 'failed')), 
	CONSTRAINT ck_runs_outcome CHECK (status = 'optimal' AND inputs_id IS NOT NULL AND objective IS NOT NULL AND gap IS NOT NULL OR status = 'failed' AND reason IS NOT NULL AND objective IS NULL OR status = 'checked' AND inputs_id IS NOT NULL AND kind IS NOT NULL)
);
INSERT INTO "runs" VALUES(1,1,1,'plan','optimal','2027-01-02 15:58:05','auto','qp','[]',NULL,2.04238095238095240802e+02,7.5707482993197288577e+01,0.0,4.35827664399093,1.2417233560090701872e+02,0.0,4.35827664399093,1.47619047619047627506e+00,1.47619047619047627506e+00,0.0,2.5,1.24172335600907013386e+00,0.0,1.39159687115524414134e-16,5.77006861986160219692e-17,'{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}','5096999718f01ab5635b9957d84db288869a406036f8065f9f67ec191b1948c7','{"runs": "Opx+8A==", "facility_results": "RdRxCQC1HZ/1x1apwE6XviZw/d/d1FghkbU/iQ==", "link_results": "Zy9zSgUXW2CjXyMewWcLNO/O0+KN9vvI", "demand_results": "gDpePg==", "path_results": "bMmnRw==", "path_steps": "YN0witdtcMd0HFoZuQzxXQlZlHe+6dQ6"}',NULL,NULL);
INSERT INTO "runs" VALUES(2,2,2,'plan','optimal','2027-01-02 15:58:06','auto','qp','[]',NULL,9.93882257704593257557e+02,7.30765589580916298485e+02,0.0,1.12943697150730187677e+02,4.53811033296422294824e+01,1.04791867643304598795e+02,1.12943697150730187677e+02,3.10806950881824803909e+01,29.0682696576894,2.01242543049308153513e+00,24.5,6.94016656851517144133e-02,1.53925766326661519131e-16,0.0,4.88440204564795e-17,'{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}','7ce65bea2a7dfaea2394dfbe11d8c9f4e0ef225368036bc21775fa2fb8fed694','{"runs": "0GE+Yg==", "facility_results": "RdRxCX8tJeoP4wQ8cnEFOjT7/rk=", "link_results": "I48FL547P/x3Q2C15SufpuhGMZE=", "demand_results": "/za3xjHWbjQ=", "path_results": "69NHDZ23asVrr3E7", "path_steps": "YN0wimar5p8auo2RPy1CYp9jG0xQxYj1"}',NULL,NULL);
INSERT INTO "runs" VALUES(3,2,3,'what_if','optimal','2027-01-02 15:58:07','auto','qp','["distribution=empirical", "close West lab"]',NULL,1.49530719395798914776e+04,5.66719395798914362663e+01,0.0,6.4,14890.0,0.0,6.4,8.0,7.2,7.99999999999999822364e-01,24.5,17.3,0.0,0.0,0.0,'{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}','ce0aad2105f323119a9b88989907b6079081447be41cf4e88c2456b2c7a1f42d','{"runs": "3gT2nw==", "warnings": "PtQllpkt77w=", "facility_results": "RdRxCTAKQU+0XvsD90qAFD4n4XA=", "link_results": "GgLPOTKfkBF3Q2C1ei2f18ck+SU=", "demand_results": "jls975Nz5pQ=", "path_results": "3/D3qg==", "path_steps": "YN0wimar5p8="}',NULL,NULL);
INSERT INTO "runs" VALUES(4,2,NULL,'plan','failed','2027-01-02 15:58:12','auto',NULL,'[]','links.csv, row 2, column "to": no facility "Nowhere". Add it to facilities.',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}','799284cdaa00dbc569f0f4ab16374a83a9fdae1ec8a60c5f137f30ddfb0da895','{"runs": "AlD5Mg=="}',NULL,NULL);
INSERT INTO "runs" VALUES(5,3,4,'plan','checked','2027-01-02 15:58:12','auto',NULL,'[]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}','ada3fcac6b2e9ccdc34ede8b3de5b5645198636cf24639f905ae2d08577744b5','{"runs": "gewyqw==", "dispatch_totals": "1gb/0w==", "assumption_results": "TCEQJlTn4Pt7SZqr", "shipment_results": "ypwLAMsIb4cX2lDq", "production_results": "RcEgz0JnpmgHbaK1Hm6skeVwgR1KuQb/x0XUGOYjkZACHJGLGVoEvg2dyyIbI+3n3/4xaVMi8HmoPN31sZWNYzvxiw3AeJfx/qjOng==", "shelf_results": "tVy+B3rqPhO5Od0o55EVOOn9mi9HdxNdFRnLIB8UyjQGkLkm", "expiry_results": "tfceAA==", "bag_results": "hesKJiffiY6jpAQL"}','dispatch','platelets');
INSERT INTO "runs" VALUES(6,3,5,'plan','checked','2027-01-02 15:58:12','auto',NULL,'[]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}','12935da708fc00f5833dca542dfb94c0e0ad2f4d37abdc522c22f1377e965fc7','{"runs": "Cr/SSA==", "dispatch_totals": "q9by+Q==", "assumption_results": "TCEQJlTn4Ps=", "shipment_results": "+HTF65NedBkpfMNuPpPK0RsLGn50fxuQ", "production_results": "M7CcjvCc23rMVSSoEJPFwhHTwf+uGUGvO1eKEdYDhor+eL84xMi8dlsxU4ShXtYun9Jx4xLzphWOFisK6R8LQlsTDNA+2nQr", "shelf_results": "rusnrEVa1aAb9w4bYSGce+oqTB613RRwzPvNnkIhHOH2wxlG", "expiry_results": "zr66Gw==", "bag_results": "eespAU+7LbQrWvAYDkvmxHGVxXhbRNVN"}','dispatch','red cells');
INSERT INTO "runs" VALUES(7,3,6,'plan','checked','2027-01-02 15:58:12','auto',NULL,'[]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}','0bc39adb976ca75b48583be68a5c4635d6dbada59fa663e5d9beb581f8d2a1d0','{"runs": "uD4SnQ==", "dispatch_totals": "tc4nVQ==", "assumption_results": "JyQhlqh4qjE=", "collection_results": "4cgGyW8s4i0eC15CncfVayZMunTBamQCB4lC+SPD6id1vEY8IK9CGu4yr6I6vlUt"}','dispatch','whole blood');
INSERT INTO "runs" VALUES(8,4,7,'plan','checked','2027-01-02 15:58:15','auto',NULL,'[]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}','0f8dc0e3e3567b8f03d88dd554f0c907a1e97157e107a5379cea3c9e7029ff07','{"runs": "CgfD4Q==", "warnings": "GHE6PQ==", "dispatch_totals": "K8Z+xw==", "assumption_results": "TCEQJlTn4Ps=", "shipment_results": "+HTF6zLdJJk6dMdVcZiC4248iYRndx+rsJuHrQ==", "collection_results": "Mdc6PbK+MEgaEbYQtVrgZkRMxyKkwlj5fljN1LVy5pdhMcvi", "shelf_results": "ZaksCLVB+i4b9w4bYSGce+oqTB5VnPr+4ptNvWJyVncEdGgA", "expiry_results": "Vy9LTQ==", "bag_results": "ARUDtOrk7kv6q2RrnfNVGfKu9W7+GxaySIL94g=="}','dispatch','red cells');
INSERT INTO "runs" VALUES(9,4,7,'plan','checked','2027-01-02 15:58:17','auto',NULL,'[]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}','68ab65fe93b5f901dabf5facc3e17b543da9858a4d3d7ab25590d1cc14f69a48','{"runs": "PKM1Gw==", "warnings": "GHE6PQ==", "dispatch_totals": "K8Z+xw==", "assumption_results": "TCEQJlTn4Ps=", "shipment_results": "+HTF6zLdJJk6dMdVcZiC4248iYRndx+rsJuHrQ==", "collection_results": "Mdc6PbK+MEgaEbYQtVrgZkRMxyKkwlj5fljN1LVy5pdhMcvi", "shelf_results": "ZaksCLVB+i4b9w4bYSGce+oqTB5VnPr+4ptNvWJyVncEdGgA", "expiry_results": "Vy9LTQ==", "bag_results": "ARUDtOrk7kv6q2RrnfNVGfKu9W7+GxaySIL94g==", "amendment_results": "zDE6rQ=="}','dispatch','red cells');
CREATE TABLE shelf_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	facility TEXT NOT NULL, 
	blood_group TEXT, 
	on_hand INTEGER NOT NULL, 
	received INTEGER NOT NULL, 
	sent INTEGER NOT NULL, 
	days_of_stock DOUBLE, 
	stockout_probability DOUBLE NOT NULL, 
	expected_expiry DOUBLE NOT NULL, 
	daily_demand DOUBLE NOT NULL, 
	expected_shortage DOUBLE NOT NULL, urgent_probability DOUBLE, expected_urgent DOUBLE, expected_urgent_cost DOUBLE, next_van TEXT, 
	CONSTRAINT pk_shelf_results PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_shelf_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "shelf_results" VALUES(5,0,'Clinic','A+',0,0,0,0.0,0.022,0.0,1.12017142857142842915e-01,0.024,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(5,1,'Clinic','O+',1,1,0,2.33145651084210525638e+00,0.055,0.138888,8.57832857142857174714e-01,0.068,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(5,2,'Clinic','O-',0,0,0,0.0,0.027347,0.0,2.82437142857142851892e-02,0.027866,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(5,3,'General','A+',0,8,0,2.04099483919876378834e+00,0.001,0.001223,3.91965714285714295073e+00,0.001,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(5,4,'General','O+',0,9,0,1.48403601260723938537e+00,0.002,0.000186,6.06454285714285656894e+00,0.002,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(5,5,'General','O-',3,0,0,3.06739057084138488917e+00,0.017226,0.557151,9.78030000000000065973e-01,0.021144,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(5,6,'Store','A+',8,0,8,0.0,0.0,0.0,4.03167428571428576589e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(5,7,'Store','O+',14,0,10,5.77836304340603179596e-01,0.0,0.004172,6.92237571428571385467e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(5,8,'Store','O-',0,0,0,0.0,0.0,0.0,1.00627371428571432687e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(6,0,'Clinic','A+',0,0,0,0.0,0.0,0.0,1.12017142857142842915e-01,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(6,1,'Clinic','O+',12,2,9,5.82864127710526336301e+00,0.0,0.714813,8.57832857142857174714e-01,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(6,2,'Clinic','O-',0,1,0,35.4061080594418,0.000511,0.495396,2.82437142857142851892e-02,0.000519,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(6,3,'General','A+',0,11,0,2.8063679038983,0.0,0.0,3.91965714285714295073e+00,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(6,4,'General','O+',2,14,0,2.63828624463509209263e+00,0.0,0.010105,6.06454285714285656894e+00,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(6,5,'General','O-',0,6,0,6.13478114168277,7.6e-05,3.0e-06,9.78030000000000065973e-01,8.7e-05,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(6,6,'Store','A+',17,0,11,1.48821545958219414451e+00,0.0,0.0,4.03167428571428576589e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(6,7,'Store','O+',30,0,7,3.32255874995846811614e+00,0.0,0.013417,6.92237571428571385467e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(6,8,'Store','O-',9,0,7,1.98753079962906986644e+00,0.0,6.6e-05,1.00627371428571432687e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(8,0,'Clinic','A+',0,1,0,8.92720501963985135773e+00,0.0,0.086238,1.12017142857142842915e-01,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(8,1,'Clinic','O+',12,2,9,5.82864127710526336301e+00,0.0,0.864777,8.57832857142857174714e-01,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(8,2,'Clinic','O-',0,1,0,35.4061080594418,0.000511,0.495396,2.82437142857142851892e-02,0.000519,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(8,3,'General','A+',0,11,0,2.8063679038983,0.0,0.0,3.91965714285714295073e+00,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(8,4,'General','O+',2,14,0,2.63828624463509209263e+00,0.0,0.010105,6.06454285714285656894e+00,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(8,5,'General','O-',0,5,0,5.11231761806897466726e+00,0.000536,1.0e-06,9.78030000000000065973e-01,0.000623,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(8,6,'Store','A+',17,0,12,1.24017954965182841675e+00,0.0,0.0,4.03167428571428576589e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(8,7,'Store','O+',30,0,7,3.32255874995846811614e+00,0.0,0.013855,6.92237571428571385467e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(8,8,'Store','O-',9,0,6,2.98129619944360468863e+00,0.0,6.6e-05,1.00627371428571432687e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(9,0,'Clinic','A+',0,1,0,8.92720501963985135773e+00,0.0,0.086238,1.12017142857142842915e-01,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(9,1,'Clinic','O+',12,2,9,5.82864127710526336301e+00,0.0,0.864777,8.57832857142857174714e-01,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(9,2,'Clinic','O-',0,1,0,35.4061080594418,0.000511,0.495396,2.82437142857142851892e-02,0.000519,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(9,3,'General','A+',0,11,0,2.8063679038983,0.0,0.0,3.91965714285714295073e+00,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(9,4,'General','O+',2,14,0,2.63828624463509209263e+00,0.0,0.010105,6.06454285714285656894e+00,0.0,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(9,5,'General','O-',0,5,0,5.11231761806897466726e+00,0.000536,1.0e-06,9.78030000000000065973e-01,0.000623,NULL,NULL,NULL,'2025-04-02');
INSERT INTO "shelf_results" VALUES(9,6,'Store','A+',17,0,12,1.24017954965182841675e+00,0.0,0.0,4.03167428571428576589e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(9,7,'Store','O+',30,0,7,3.32255874995846811614e+00,0.0,0.013855,6.92237571428571385467e+00,0.0,NULL,NULL,NULL,'2025-04-03');
INSERT INTO "shelf_results" VALUES(9,8,'Store','O-',9,0,6,2.98129619944360468863e+00,0.0,6.6e-05,1.00627371428571432687e+00,0.0,NULL,NULL,NULL,'2025-04-03');
CREATE TABLE shipment_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	link TEXT NOT NULL, 
	from_facility TEXT NOT NULL, 
	to_facility TEXT NOT NULL, 
	blood_group TEXT, 
	expiry TEXT NOT NULL, 
	units INTEGER NOT NULL, reason TEXT, 
	CONSTRAINT pk_shipment_results PRIMARY KEY (run_id, position), 
	CONSTRAINT ck_shipment_results_units CHECK (units >= 0), 
	CONSTRAINT fk_shipment_results_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "shipment_results" VALUES(5,0,'van-clinic','Store','Clinic','O+','2025-04-04',1,'cover');
INSERT INTO "shipment_results" VALUES(5,1,'van-general','Store','General','A+','2025-04-05',8,'cover');
INSERT INTO "shipment_results" VALUES(5,2,'van-general','Store','General','O+','2025-04-04',9,'cover');
INSERT INTO "shipment_results" VALUES(6,0,'back','Clinic','General','O+','2025-04-03',9,'rescue');
INSERT INTO "shipment_results" VALUES(6,1,'van-clinic','Store','Clinic','O+','2025-04-20',2,'cover');
INSERT INTO "shipment_results" VALUES(6,2,'van-clinic','Store','Clinic','O-','2025-04-25',1,'cover');
INSERT INTO "shipment_results" VALUES(6,3,'van-general','Store','General','A+','2025-04-22',11,'cover');
INSERT INTO "shipment_results" VALUES(6,4,'van-general','Store','General','O+','2025-04-20',5,'cover');
INSERT INTO "shipment_results" VALUES(6,5,'van-general','Store','General','O-','2025-04-25',6,'cover');
INSERT INTO "shipment_results" VALUES(8,0,'back','Clinic','General','O+','2025-04-03',9,'rescue');
INSERT INTO "shipment_results" VALUES(8,1,'van-clinic','Store','Clinic','A+','2025-04-22',1,'cover');
INSERT INTO "shipment_results" VALUES(8,2,'van-clinic','Store','Clinic','O+','2025-04-20',2,'cover');
INSERT INTO "shipment_results" VALUES(8,3,'van-clinic','Store','Clinic','O-','2025-04-25',1,'cover');
INSERT INTO "shipment_results" VALUES(8,4,'van-general','Store','General','A+','2025-04-22',11,'cover');
INSERT INTO "shipment_results" VALUES(8,5,'van-general','Store','General','O+','2025-04-20',5,'cover');
INSERT INTO "shipment_results" VALUES(8,6,'van-general','Store','General','O-','2025-04-25',5,'cover');
INSERT INTO "shipment_results" VALUES(9,0,'back','Clinic','General','O+','2025-04-03',9,'rescue');
INSERT INTO "shipment_results" VALUES(9,1,'van-clinic','Store','Clinic','A+','2025-04-22',1,'cover');
INSERT INTO "shipment_results" VALUES(9,2,'van-clinic','Store','Clinic','O+','2025-04-20',2,'cover');
INSERT INTO "shipment_results" VALUES(9,3,'van-clinic','Store','Clinic','O-','2025-04-25',1,'cover');
INSERT INTO "shipment_results" VALUES(9,4,'van-general','Store','General','A+','2025-04-22',11,'cover');
INSERT INTO "shipment_results" VALUES(9,5,'van-general','Store','General','O+','2025-04-20',5,'cover');
INSERT INTO "shipment_results" VALUES(9,6,'van-general','Store','General','O-','2025-04-25',5,'cover');
CREATE TABLE "studies" (
	study_id INTEGER NOT NULL, 
	region_id INTEGER NOT NULL, 
	inputs_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	started_at TEXT NOT NULL, 
	versions TEXT NOT NULL, 
	history TEXT, 
	CONSTRAINT pk_studies PRIMARY KEY (study_id), 
	CONSTRAINT fk_studies_region_id FOREIGN KEY(region_id) REFERENCES regions (region_id), 
	CONSTRAINT fk_studies_inputs_id FOREIGN KEY(inputs_id) REFERENCES inputs (inputs_id), 
	CONSTRAINT ck_studies_kind CHECK (kind IN ('sweep', 'outages', 'backtest', 'replay'))
);
INSERT INTO "studies" VALUES(1,2,2,'sweep','2027-01-02 15:58:10','{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}',NULL);
INSERT INTO "studies" VALUES(2,2,2,'outages','2027-01-02 15:58:11','{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}',NULL);
CREATE TABLE study_results (
	study_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	scenario TEXT NOT NULL, 
	changes TEXT NOT NULL, 
	status TEXT NOT NULL, 
	reason TEXT, 
	facility TEXT, 
	link TEXT, 
	hardest_hit TEXT, 
	cut_off TEXT, 
	method TEXT, 
	objective DOUBLE, 
	operating_cost DOUBLE, 
	discard_cost DOUBLE, 
	risk_cost DOUBLE, 
	shortage_cost DOUBLE, 
	surplus_cost DOUBLE, 
	risk DOUBLE, 
	collected DOUBLE, 
	delivered DOUBLE, 
	wasted DOUBLE, 
	expected_demand DOUBLE, 
	expected_shortage DOUBLE, 
	extra_cost DOUBLE, 
	added_shortage DOUBLE, 
	periods DOUBLE, 
	cost DOUBLE, 
	shortage DOUBLE, 
	surplus DOUBLE, 
	fill_rate DOUBLE, 
	promised_stockout_rate DOUBLE, 
	stockout_rate DOUBLE, cost_per_period DOUBLE, in_use DOUBLE, extra_spending DOUBLE, added_below_target DOUBLE, spending_per_period DOUBLE, 
	CONSTRAINT pk_study_results PRIMARY KEY (study_id, position), 
	CONSTRAINT ck_study_results_status CHECK (status IN ('optimal', 'failed')), 
	CONSTRAINT fk_study_results_study_id FOREIGN KEY(study_id) REFERENCES studies (study_id)
)
 WITHOUT ROWID

;
INSERT INTO "study_results" VALUES(1,1,'risk_aversion=0','{"risk_aversion": 0.0}','optimal',NULL,NULL,NULL,NULL,NULL,NULL,8.80219641628913450435e+02,7.37308559968228678389e+02,0.0,0.0,3.4969151350044043625e+01,1.079419303106407142e+02,1.14386386010756524456e+02,3.12364353990405021468e+01,2.9214949981480241802e+01,2.02148541754709842876e+00,24.5,5.36934621931545313922e-02,-1.13662616075679807176e+02,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,6.54297038731238,0.0,NULL);
INSERT INTO "study_results" VALUES(1,2,'risk_aversion=2','{"risk_aversion": 2.0}','optimal',NULL,NULL,NULL,NULL,NULL,NULL,1.10611660875869893057e+03,7.24336496870214205032e+02,0.0,2.23059455279700273415e+02,5.69861277724185697488e+01,1.01734528836365768712e+02,1.11529727639850136707e+02,3.09270285514553897607e+01,2.89235424689559650346e+01,2.00348608251237614297e+00,24.5,0.0868788642621848,1.12234351054105673027e+02,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,-6.42909271070209342724e+00,0.0,NULL);
INSERT INTO "study_results" VALUES(2,1,'close West lab','{}','optimal',NULL,'West lab',NULL,'General; Clinic','Clinic',NULL,1.4953071939580160688e+04,5.66719395798907115118e+01,0.0,6.4,1.48900000000002692103e+04,0.0,6.4,8.0,7.1999999999997008615e+00,7.99999999999999822364e-01,24.5,17.3000000000003,1.39591896818755667485e+04,1.72305983343151467579e+01,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,-6.74093650001025594068e+02,0.0,NULL);
INSERT INTO "study_results" VALUES(2,2,'close East lab','{}','optimal',NULL,'East lab',NULL,'Clinic; General',NULL,NULL,1.3678856381430607598e+03,1.02120784664637665177e+03,0.0,1.85669441792579334553e+02,5.99733648613979042352e+01,1.01034984842707061143e+02,1.85669441792579334553e+02,3.04687907367997894429e+01,2.88884111617637806546e+01,1.58037957504916581896e+00,24.5,0.0909524001520548,3.74003380438467502243e+02,0.0215507344669031,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,2.90442257065460353246e+02,0.0,NULL);
CREATE TABLE warnings (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	warning TEXT NOT NULL, code TEXT, subject TEXT, severity TEXT, 
	CONSTRAINT pk_warnings PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_warnings_run_id FOREIGN KEY(run_id) REFERENCES runs (run_id)
)
 WITHOUT ROWID

;
INSERT INTO "warnings" VALUES(3,1,'1 hospital is sure to run short because no origin reaches it: "Clinic".','sure_to_run_short','','warning');
INSERT INTO "warnings" VALUES(3,2,'1 hospital is sure to run short because a capacity binds: "General" (link "east" is full at 8).','sure_to_run_short','','warning');
INSERT INTO "warnings" VALUES(8,1,'"red cells" is collected on the same links as "platelets": "collect". Each product is planned as if it had their whole capacity and its own donors. Give each its own links, with a product.','shared_collection_links','red cells','warning');
INSERT INTO "warnings" VALUES(9,1,'"red cells" is collected on the same links as "platelets": "collect". Each product is planned as if it had their whole capacity and its own donors. Give each its own links, with a product.','shared_collection_links','red cells','warning');
CREATE INDEX ix_networks_digest ON networks (digest);
CREATE INDEX ix_inputs_digest ON inputs (digest);
CREATE INDEX ix_inputs_network_id ON inputs (network_id);
CREATE INDEX ix_links_region_id_from_facility ON links (region_id, from_facility);
CREATE INDEX ix_links_region_id_to_facility ON links (region_id, to_facility);
CREATE INDEX ix_demand_results_facility ON demand_results (facility);
CREATE VIEW run_link_flows AS 
        SELECT r.run_id, g.name AS region, l.link, l.from_facility, l.to_facility, l.multiplier,
               x.flow, x.waste, l.capacity, x.capacity_worth, x.capacity_worth_confirmed,
               x.loss_worth, x.loss_worth_confirmed,
               l.cost_linear, l.cost_quadratic, l.cost_power, l.cost_exponent, l.discard_per_wasted_unit,
               l.discard_linear, l.discard_quadratic, l.risk_linear, l.risk_quadratic
        FROM runs r JOIN regions g ON g.region_id = r.region_id
        JOIN inputs i ON i.inputs_id = r.inputs_id
        JOIN network_links l ON l.network_id = i.network_id
        JOIN link_results x ON x.run_id = r.run_id AND x.link_no = l.link_no;
CREATE VIEW run_facilities AS 
        SELECT r.run_id, g.name AS region, f.facility, f.kind, f.name, f.latitude, f.longitude, x.price
        FROM runs r JOIN regions g ON g.region_id = r.region_id
        JOIN inputs i ON i.inputs_id = r.inputs_id
        JOIN network_facilities f ON f.network_id = i.network_id
        JOIN facility_results x ON x.run_id = r.run_id AND x.facility_no = f.facility_no;
CREATE VIEW run_paths AS 
        SELECT p.run_id, p.path, d.facility, p.mu, p.flow
        FROM path_results p JOIN demand_results d ON d.run_id = p.run_id AND d.point_no = p.point_no;
CREATE VIEW run_path_links AS 
        SELECT s.run_id, s.path, s.position, l.link, s.alpha_ap
        FROM path_steps s
        JOIN link_results x ON x.run_id = s.run_id AND x.link_no = s.link_no
        JOIN network_links l ON l.network_id = x.network_id AND l.link_no = x.link_no;
CREATE VIEW study_inputs AS 
        SELECT s.study_id, g.name AS region, s.kind, i.digest AS inputs_digest, i.settings, s.versions,
               s.history
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN inputs i ON i.inputs_id = s.inputs_id;
CREATE INDEX ix_runs_region_id_purpose_status_run_id ON runs (region_id, purpose, status, run_id);
CREATE INDEX ix_runs_inputs_id ON runs (inputs_id);
CREATE INDEX ix_studies_region_id_kind ON studies (region_id, kind);
CREATE VIEW run_summary AS 
        SELECT r.run_id, g.name AS region, r.purpose, r.status, r.started_at, i.as_of, i.period,
               r.method, r.algorithm, r.objective, r.operating_cost, r.discard_cost, r.risk_cost,
               r.shortage_cost, r.surplus_cost, r.risk, i.risk_aversion, r.collected, r.delivered, r.wasted,
               r.expected_demand, r.expected_shortage, r.gap, r.balance, r.mismatch, r.reason, r.changes,
               i.settings, r.versions, i.digest AS inputs_digest, r.digest
        FROM runs r JOIN regions g ON g.region_id = r.region_id LEFT JOIN inputs i ON i.inputs_id = r.inputs_id WHERE r.kind IS NULL;
CREATE VIEW latest_plans AS 
        SELECT s.*, CASE WHEN EXISTS (
                   SELECT 1 FROM runs f
                   WHERE f.region_id = g.region_id AND f.purpose = 'plan' AND f.status = 'failed'
                     AND f.run_id > s.run_id AND f.kind IS NULL
               ) THEN 1 ELSE 0 END AS later_run_failed
        FROM regions g JOIN run_summary s ON s.run_id = (
            SELECT max(p.run_id) FROM runs p
            WHERE p.region_id = g.region_id AND p.purpose = 'plan' AND p.status = 'optimal'
        );
CREATE VIEW run_demand AS 
        SELECT r.run_id, g.name AS region, d.facility, d.demand_low, d.demand_high, x.projected_demand,
               x.expected_shortage, x.expected_surplus, x.stockout_probability, x.marginal_cost,
               x.expected_demand, d.distribution, d.observations, d.shortage_penalty, d.surplus_penalty,
               d.service_level, x.history_stockout_rate, x.history_periods
        FROM runs r JOIN regions g ON g.region_id = r.region_id
        JOIN demand_results x ON x.run_id = r.run_id
        JOIN input_demand d ON d.inputs_id = x.inputs_id AND d.facility = x.facility;
CREATE VIEW run_link_fits AS 
        SELECT r.run_id, g.name AS region, f.link, f.observations, f.multiplier_fitted, f.cost_fitted,
               f.fixed_cost, f.r_squared
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN input_link_fits f ON f.inputs_id = r.inputs_id WHERE r.kind IS NULL;
CREATE VIEW run_warnings AS 
        SELECT r.run_id, g.name AS region, w.position, w.warning
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN warnings w ON w.run_id = r.run_id WHERE r.kind IS NULL;
CREATE VIEW study_scenarios AS 
        SELECT s.study_id, g.name AS region, s.kind, s.started_at, i.as_of, i.digest AS inputs_digest,
               x.position, x.scenario, x.changes, x.status, x.reason, x.objective, x.operating_cost,
               x.discard_cost, x.risk_cost, x.shortage_cost, x.surplus_cost, x.risk, x.collected,
               x.delivered, x.wasted, x.expected_demand, x.expected_shortage, x.facility, x.link,
               x.extra_cost, x.added_shortage, x.hardest_hit, x.cut_off, x.method, x.periods, x.cost,
               x.shortage, x.surplus, x.fill_rate, x.promised_stockout_rate, x.stockout_rate,
               x.cost_per_period, x.spending_per_period, x.in_use, x.extra_spending, x.added_below_target
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN inputs i ON i.inputs_id = s.inputs_id
        JOIN study_results x ON x.study_id = s.study_id;
CREATE VIEW supply_routes AS 
        WITH RECURSIVE open_links (region_id, from_facility, to_facility) AS (
            SELECT region_id, from_facility, to_facility FROM links WHERE coalesce(capacity, 1) > 0
            UNION ALL
            SELECT d.region_id, d.from_facility, d.to_facility
            FROM region_distances d JOIN regions g ON g.region_id = d.region_id
            WHERE d.distance <= coalesce(g.max_distance, d.distance) AND NOT EXISTS (
                SELECT 1 FROM links l WHERE l.region_id = d.region_id
                AND l.from_facility = d.from_facility AND l.to_facility = d.to_facility
            )
        ), reach (region_id, upstream, downstream) AS (
            SELECT region_id, from_facility, to_facility FROM open_links
            UNION
            SELECT reach.region_id, reach.upstream, l.to_facility
            FROM reach
            JOIN open_links l ON l.region_id = reach.region_id AND l.from_facility = reach.downstream
        )
        SELECT g.name AS region, reach.upstream, reach.downstream
        FROM reach JOIN regions g ON g.region_id = reach.region_id
        WHERE reach.upstream <> reach.downstream;
CREATE VIEW demand_records AS 
        SELECT g.name AS region, coalesce(t_facility.means, s.facility) AS facility, h.date,
               coalesce(t_product.means, s.product) AS product,
               coalesce(t_blood_group.means, s.blood_group) AS blood_group, h.units
        FROM regions g
        JOIN demand_series s ON s.region_id = g.region_id
        LEFT JOIN region_translations t_facility ON t_facility.region_id = g.region_id
            AND t_facility."column" = 'facility' AND lower(t_facility.value) = lower(s.facility) LEFT JOIN region_translations t_product ON t_product.region_id = g.region_id
            AND t_product."column" = 'product' AND lower(t_product.value) = lower(s.product) LEFT JOIN region_translations t_blood_group ON t_blood_group.region_id = g.region_id
            AND t_blood_group."column" = 'blood_group' AND lower(t_blood_group.value) = lower(s.blood_group)
        JOIN demand_history h ON h.series_id = s.series_id
        WHERE 'ignore' NOT IN (
            coalesce(t_facility.means, ''), coalesce(t_product.means, ''), coalesce(t_blood_group.means, '')
        );
CREATE VIEW dispatch_expiring AS 
        SELECT r.run_id, g.name AS region, r.product, x.facility, x.blood_group, x.expiry, x.units, x.expected_expiry_unless_moved, x.moved
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN expiry_results x ON x.run_id = r.run_id WHERE r.kind = 'dispatch';
CREATE VIEW dispatch_warnings AS 
        SELECT r.run_id, g.name AS region, r.product, x.position, x.warning
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN warnings x ON x.run_id = r.run_id WHERE r.kind = 'dispatch';
CREATE VIEW dispatch_assumptions AS 
        SELECT r.run_id, g.name AS region, r.product, x.position, x.assumption
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN assumption_results x ON x.run_id = r.run_id WHERE r.kind = 'dispatch';
CREATE VIEW replay_groups AS 
        SELECT s.study_id, g.name AS region, p.name AS product, x.scenario, x.policy, x.blood_group, x.demand, x.short, x.expired, x.substituted, x.days_of_stock
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN input_product p ON p.inputs_id = s.inputs_id
        JOIN replay_by_group x ON x.study_id = s.study_id;
CREATE VIEW replay_facilities AS 
        SELECT s.study_id, g.name AS region, p.name AS product, x.scenario, x.policy, x.facility, x.demand, x.short, x.expired, x.substituted, x.days_of_stock
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN input_product p ON p.inputs_id = s.inputs_id
        JOIN replay_by_facility x ON x.study_id = s.study_id;
CREATE VIEW replay_days AS 
        SELECT s.study_id, g.name AS region, p.name AS product, x.scenario, x.policy, x.date, x.cost, x.demand, x.short, x.expired, x.substituted, x.held
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN input_product p ON p.inputs_id = s.inputs_id
        JOIN replay_by_day x ON x.study_id = s.study_id;
CREATE VIEW dispatch_summary AS 
        SELECT r.run_id, g.name AS region, r.product, r.purpose, r.status, r.started_at, i.as_of, t.date,
               t.on_hand, t.collected, t.shipped, t.daily_demand, t.expected_shortage, t.expected_expiry,
               r.reason, r.changes, i.settings, r.versions, i.digest AS inputs_digest, r.digest,
               t.trips, t.expected_urgent, t.expected_urgent_cost, t.made
        FROM runs r JOIN regions g ON g.region_id = r.region_id
        LEFT JOIN inputs i ON i.inputs_id = r.inputs_id
        LEFT JOIN dispatch_totals t ON t.run_id = r.run_id
        WHERE r.kind = 'dispatch';
CREATE VIEW latest_dispatches AS 
        SELECT s.run_id, s.region, s.product, s.purpose, s.status, s.started_at, s.as_of, s.date, s.on_hand,
               s.collected, s.shipped, s.daily_demand, s.expected_shortage, s.expected_expiry, s.reason,
               s.changes, s.settings, s.versions, s.inputs_digest, s.digest,
               CASE WHEN EXISTS (
                   SELECT 1 FROM runs f
                   WHERE f.region_id = newest.region_id AND f.purpose = 'plan' AND f.status = 'failed'
                     AND f.run_id > s.run_id AND f.kind = 'dispatch' AND f.product = s.product
               ) THEN 1 ELSE 0 END AS later_run_failed,
               s.trips, s.expected_urgent, s.expected_urgent_cost, s.made
        FROM (
            SELECT region_id, max(run_id) AS run_id FROM runs
            WHERE purpose = 'plan' AND status = 'checked' GROUP BY region_id, product
        ) newest JOIN dispatch_summary s ON s.run_id = newest.run_id;
CREATE VIEW dispatch_shelves AS 
        SELECT r.run_id, g.name AS region, r.product, x.facility, x.blood_group, x.on_hand, x.received,
               x.sent, x.days_of_stock, x.stockout_probability, x.expected_expiry, x.daily_demand,
               x.expected_shortage, coalesce(x.urgent_probability, 0.0) AS urgent_probability,
               coalesce(x.expected_urgent, 0.0) AS expected_urgent,
               coalesce(x.expected_urgent_cost, 0.0) AS expected_urgent_cost, x.next_van
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN shelf_results x ON x.run_id = r.run_id WHERE r.kind = 'dispatch';
CREATE VIEW dispatch_shipments AS 
        SELECT r.run_id, g.name AS region, r.product, x.link, x.from_facility, x.to_facility, x.blood_group,
               x.expiry, x.units, x.reason, l.round
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN shipment_results x ON x.run_id = r.run_id JOIN inputs i ON i.inputs_id = r.inputs_id
        JOIN network_links l ON l.network_id = i.network_id AND l.link = x.link
        WHERE r.kind = 'dispatch';
CREATE VIEW dispatch_collections AS 
        SELECT r.run_id, g.name AS region, r.product, x.date, x.site, x.route, x.facility, x.available,
               x.blood_group, x.units, x.status, l.link, x.units * l.multiplier AS expected_turnout,
               date(x.date, -coalesce(l.notice, 0) || ' days') AS book_by, coalesce(l.fixed_cost, 0.0) AS link_fixed_cost
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN collection_results x ON x.run_id = r.run_id
        LEFT JOIN inputs i ON i.inputs_id = r.inputs_id
        LEFT JOIN network_links l ON l.network_id = i.network_id AND l.link = json_extract(x.route, '$[0]')
        WHERE r.kind = 'dispatch';
CREATE VIEW dispatch_stock AS 
        SELECT r.run_id, g.name AS region, r.product, x.facility, x.blood_group, x.expiry, x.available,
               x.units, x.unit_id, x.product_code
        FROM runs r JOIN regions g ON g.region_id = r.region_id
        JOIN input_stock x ON x.inputs_id = r.inputs_id WHERE r.kind = 'dispatch';
CREATE VIEW stock_records AS 
        SELECT g.name AS region, x.facility, x.product, x.blood_group, x.expiry, x.available, x.units,
               x.unit_id, x.counted, x.product_code, x.status
        FROM regions g JOIN region_stock x ON x.region_id = g.region_id;
CREATE VIEW replay_summary AS 
        SELECT s.study_id, g.name AS region, p.name AS product, x.scenario, x.policy, x.status, x.reason, x.cost, x.demand, x.short, x.expired, x.substituted, x.days_of_stock, x.spent, x.penalties, x.stock_used, x.opening, x.collected, x.lost, x.closing, x.cost_margin, x.short_margin, x.expired_margin, x.substituted_margin, x.hospital_days, x.store_days, x.first_date, x.last_date, x.days, x.seed, x.changes, x.assumptions, x.warnings, s.started_at, x.trips, x.urgent
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN input_product p ON p.inputs_id = s.inputs_id
        JOIN replay_totals x ON x.study_id = s.study_id;
CREATE VIEW dispatch_firm_orders AS 
        SELECT r.run_id, g.name AS region, r.product, x.link, x.date, x.weekdays, x.blood_group, x.units,
               x.reason
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN input_firm_orders x ON x.inputs_id = r.inputs_id WHERE r.kind = 'dispatch';
CREATE VIEW dispatch_amendments AS 
        SELECT r.run_id, g.name AS region, r.product, t.date, x.amends, x.who, x.amended_at, x.what, x.why,
               x.added_spending, x.added_shortage, x.added_expiry, x.added_penalties
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN dispatch_totals t ON t.run_id = r.run_id JOIN amendment_results x ON x.run_id = r.run_id WHERE x.carried = 0;
CREATE VIEW dispatch_bags AS 
        SELECT r.run_id, g.name AS region, r.product, t.date, x.link, x.from_facility, x.to_facility,
               x.blood_group, x.expiry, x.units, x.unit_id, x.product_code, x.arrives_from,
               CASE WHEN EXISTS (
                   SELECT 1 FROM runs later JOIN dispatch_totals d ON d.run_id = later.run_id
                   WHERE later.region_id = r.region_id AND later.purpose = 'plan' AND later.status = 'checked'
                     AND later.run_id > r.run_id AND later.product = r.product AND d.date = t.date
               ) THEN 1 ELSE 0 END AS replaced
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN dispatch_totals t ON t.run_id = r.run_id JOIN bag_results x ON x.run_id = r.run_id WHERE r.purpose = 'plan';
CREATE VIEW dispatch_production AS 
        SELECT r.run_id, g.name AS region, r.product, x.date, x.facility, x.route, x.blood_group, x.units,
               x.expected_units, x.to_facility, x.available, x.expiry, x.status
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN production_results x ON x.run_id = r.run_id;
CREATE VIEW dispatch_trips AS 
        SELECT r.run_id, g.name AS region, r.product, t.date, x.link, x.from_facility, x.to_facility, l.round,
               sum(x.units) AS units, coalesce(l.fixed_cost, 0.0) AS link_fixed_cost,
               coalesce(v.fixed_cost, 0.0) AS round_fixed_cost
        FROM runs r JOIN regions g ON g.region_id = r.region_id JOIN dispatch_totals t ON t.run_id = r.run_id JOIN shipment_results x ON x.run_id = r.run_id JOIN inputs i ON i.inputs_id = r.inputs_id
        JOIN network_links l ON l.network_id = i.network_id AND l.link = x.link
        LEFT JOIN input_rounds v ON v.inputs_id = r.inputs_id AND v.round = l.round
        GROUP BY r.run_id, g.name, r.product, t.date, x.link, x.from_facility, x.to_facility, l.round,
                 l.fixed_cost, v.fixed_cost;
COMMIT;
