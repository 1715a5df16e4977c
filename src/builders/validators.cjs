"use strict";
exports.string = validate0;
const schema0 = {"type":"string","minLength":{"$data":"/minLength"},"maxLength":{"$data":"/maxLength"}};
const func0 = require("ajv/dist/runtime/ucs2length").default;

function validate0(data, {instancePath="", parentData, parentDataProperty, rootData=data}={}){
let vErrors = null;
let errors = 0;
if(errors === 0){
if(typeof data === "string"){
const vSchema0 = rootData && rootData.maxLength;
if(vSchema0 !== undefined && ((!(typeof vSchema0 == "number")) || (func0(data) > vSchema0))){
validate0.errors = [{instancePath,schemaPath:"#/maxLength",keyword:"maxLength",params:{limit: vSchema0}}];
return false;
}
else {
const vSchema1 = rootData && rootData.minLength;
if(vSchema1 !== undefined && ((!(typeof vSchema1 == "number")) || (func0(data) < vSchema1))){
validate0.errors = [{instancePath,schemaPath:"#/minLength",keyword:"minLength",params:{limit: vSchema1}}];
return false;
}
}
}
else {
validate0.errors = [{instancePath,schemaPath:"#/type",keyword:"type",params:{type: "string"}}];
return false;
}
}
validate0.errors = vErrors;
return errors === 0;
}

exports.patterned = validate1;
const schema1 = {"type":"string","minLength":{"$data":"/minLength"},"maxLength":{"$data":"/maxLength"},"pattern":{"$data":"/pattern"}};

function validate1(data, {instancePath="", parentData, parentDataProperty, rootData=data}={}){
let vErrors = null;
let errors = 0;
if(errors === 0){
if(typeof data === "string"){
const vSchema0 = rootData && rootData.maxLength;
if(vSchema0 !== undefined && ((!(typeof vSchema0 == "number")) || (func0(data) > vSchema0))){
validate1.errors = [{instancePath,schemaPath:"#/maxLength",keyword:"maxLength",params:{limit: vSchema0}}];
return false;
}
else {
const vSchema1 = rootData && rootData.minLength;
if(vSchema1 !== undefined && ((!(typeof vSchema1 == "number")) || (func0(data) < vSchema1))){
validate1.errors = [{instancePath,schemaPath:"#/minLength",keyword:"minLength",params:{limit: vSchema1}}];
return false;
}
else {
const vSchema2 = rootData && rootData.pattern;
let valid0;
try{
valid0 = new RegExp(vSchema2, "").test(data);
}
catch(e0){
valid0 = false;
}
if(vSchema2 !== undefined && ((typeof vSchema2 !== "string") || (!valid0))){
validate1.errors = [{instancePath,schemaPath:"#/pattern",keyword:"pattern",params:{pattern: vSchema2}}];
return false;
}
}
}
}
else {
validate1.errors = [{instancePath,schemaPath:"#/type",keyword:"type",params:{type: "string"}}];
return false;
}
}
validate1.errors = vErrors;
return errors === 0;
}

exports.integer = validate2;
const schema2 = {"type":"integer","minimum":{"$data":"/minimum"},"maximum":{"$data":"/maximum"}};

function validate2(data, {instancePath="", parentData, parentDataProperty, rootData=data}={}){
let vErrors = null;
let errors = 0;
if(!((typeof data == "number") && (!(data % 1) && !isNaN(data)))){
validate2.errors = [{instancePath,schemaPath:"#/type",keyword:"type",params:{type: "integer"}}];
return false;
}
if(errors === 0){
if(typeof data == "number"){
const vSchema0 = rootData && rootData.maximum;
if(vSchema0 !== undefined && ((!(typeof vSchema0 == "number")) || (data > vSchema0 || isNaN(data)))){
validate2.errors = [{instancePath,schemaPath:"#/maximum",keyword:"maximum",params:{comparison: "<=", limit: vSchema0}}];
return false;
}
else {
const vSchema1 = rootData && rootData.minimum;
if(vSchema1 !== undefined && ((!(typeof vSchema1 == "number")) || (data < vSchema1 || isNaN(data)))){
validate2.errors = [{instancePath,schemaPath:"#/minimum",keyword:"minimum",params:{comparison: ">=", limit: vSchema1}}];
return false;
}
}
}
}
validate2.errors = vErrors;
return errors === 0;
}

exports.number = validate3;
const schema3 = {"type":"number","minimum":{"$data":"/minimum"},"maximum":{"$data":"/maximum"}};

function validate3(data, {instancePath="", parentData, parentDataProperty, rootData=data}={}){
let vErrors = null;
let errors = 0;
if(errors === 0){
if(typeof data == "number"){
const vSchema0 = rootData && rootData.maximum;
if(vSchema0 !== undefined && ((!(typeof vSchema0 == "number")) || (data > vSchema0 || isNaN(data)))){
validate3.errors = [{instancePath,schemaPath:"#/maximum",keyword:"maximum",params:{comparison: "<=", limit: vSchema0}}];
return false;
}
else {
const vSchema1 = rootData && rootData.minimum;
if(vSchema1 !== undefined && ((!(typeof vSchema1 == "number")) || (data < vSchema1 || isNaN(data)))){
validate3.errors = [{instancePath,schemaPath:"#/minimum",keyword:"minimum",params:{comparison: ">=", limit: vSchema1}}];
return false;
}
}
}
else {
validate3.errors = [{instancePath,schemaPath:"#/type",keyword:"type",params:{type: "number"}}];
return false;
}
}
validate3.errors = vErrors;
return errors === 0;
}

exports.boolean = validate4;
const schema4 = {"type":"boolean"};

function validate4(data, {instancePath="", parentData, parentDataProperty, rootData=data}={}){
let vErrors = null;
let errors = 0;
if(typeof data !== "boolean"){
validate4.errors = [{instancePath,schemaPath:"#/type",keyword:"type",params:{type: "boolean"}}];
return false;
}
validate4.errors = vErrors;
return errors === 0;
}

exports.array = validate5;
const schema5 = {"type":"array","minItems":{"$data":"/minItems"},"maxItems":{"$data":"/maxItems"}};

function validate5(data, {instancePath="", parentData, parentDataProperty, rootData=data}={}){
let vErrors = null;
let errors = 0;
if(errors === 0){
if(Array.isArray(data)){
const vSchema0 = rootData && rootData.maxItems;
if(vSchema0 !== undefined && ((!(typeof vSchema0 == "number")) || (data.length > vSchema0))){
validate5.errors = [{instancePath,schemaPath:"#/maxItems",keyword:"maxItems",params:{limit: vSchema0}}];
return false;
}
else {
const vSchema1 = rootData && rootData.minItems;
if(vSchema1 !== undefined && ((!(typeof vSchema1 == "number")) || (data.length < vSchema1))){
validate5.errors = [{instancePath,schemaPath:"#/minItems",keyword:"minItems",params:{limit: vSchema1}}];
return false;
}
}
}
else {
validate5.errors = [{instancePath,schemaPath:"#/type",keyword:"type",params:{type: "array"}}];
return false;
}
}
validate5.errors = vErrors;
return errors === 0;
}

exports.object = validate6;
const schema6 = {"type":"object","minProperties":{"$data":"/minProperties"},"maxProperties":{"$data":"/maxProperties"}};

function validate6(data, {instancePath="", parentData, parentDataProperty, rootData=data}={}){
let vErrors = null;
let errors = 0;
if(errors === 0){
if(data && typeof data == "object" && !Array.isArray(data)){
const vSchema0 = rootData && rootData.maxProperties;
if(vSchema0 !== undefined && ((!(typeof vSchema0 == "number")) || (Object.keys(data).length > vSchema0))){
validate6.errors = [{instancePath,schemaPath:"#/maxProperties",keyword:"maxProperties",params:{limit: vSchema0}}];
return false;
}
else {
const vSchema1 = rootData && rootData.minProperties;
if(vSchema1 !== undefined && ((!(typeof vSchema1 == "number")) || (Object.keys(data).length < vSchema1))){
validate6.errors = [{instancePath,schemaPath:"#/minProperties",keyword:"minProperties",params:{limit: vSchema1}}];
return false;
}
}
}
else {
validate6.errors = [{instancePath,schemaPath:"#/type",keyword:"type",params:{type: "object"}}];
return false;
}
}
validate6.errors = vErrors;
return errors === 0;
}

exports.choice = validate7;
const schema7 = {"enum":{"$data":"/enum"}};
const func4 = require("ajv/dist/runtime/equal").default;

function validate7(data, {instancePath="", parentData, parentDataProperty, rootData=data}={}){
let vErrors = null;
let errors = 0;
const vSchema0 = rootData && rootData.enum;
let valid0;
if(vSchema0 === undefined){
valid0 = true;
}
else if(!(Array.isArray(vSchema0))){
validate7.errors = [{instancePath,schemaPath:"#/enum",keyword:"enum",params:{}}];
return false;
valid0 = false;
}
else {
valid0 = false;
for(const v0 of vSchema0){
if(func4(data, v0)){
valid0 = true;
break;
}
}
}
if(!valid0){
validate7.errors = [{instancePath,schemaPath:"#/enum",keyword:"enum",params:{allowedValues: vSchema0}}];
return false;
}
validate7.errors = vErrors;
return errors === 0;
}

